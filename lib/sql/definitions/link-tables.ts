import { InvalidRepository } from '../../errors/sql.js'
import { assertKnownOptions, assertOneOf } from '../../versions/options.js'
import { explainingContext } from '../context.js'
import { criterionHook, type UntypedScope } from '../query/hooks.js'
import { toSharedOrders } from '../query/order.js'
import { COLUMN_TYPES, KEY_TYPES, type ColumnType, type KeyType, type Table } from '../table.js'
import { createComputed, type ComputedOptions } from './computed.js'
import { createRelation, type RelationOptions } from './relations.js'

export interface TableOptions {
  key: string | readonly string[]
  keyType?: KeyType | readonly KeyType[]
  columns?: readonly string[]
  types?: Record<string, ColumnType | undefined>
  scope?: UntypedScope
  fixedValues?: Table['fixedValues']
  relations?: Record<string, RelationOptions>
  computed?: Record<string, ComputedOptions>
}

const TABLE_OPTIONS = [
  'key',
  'keyType',
  'columns',
  'types',
  'scope',
  'fixedValues',
  'relations',
  'computed'
]

let nextTableId = 0

/** Checks the definitions and links them. Each step can refer to all that the steps before made. */
export function linkTables(definitions: Record<string, TableOptions>): Map<string, Table> {
  const defined = Object.entries(definitions).map(([name, options]) => ({
    table: createTable(name, options),
    options
  }))
  const tables = new Map(defined.map(({ table }) => [table.name, table]))

  for (const { table, options } of defined) {
    for (const [name, relation] of Object.entries(options.relations ?? {})) {
      table.relations.set(name, createRelation(table, name, relation, tables))
    }
  }

  for (const { table, options } of defined) {
    for (const [name, computed] of Object.entries(options.computed ?? {})) {
      table.computed.set(name, createComputed(table, name, computed, options.types?.[name]))
    }
  }

  for (const { table, options } of defined) {
    for (const relation of table.relations.values()) {
      const orderBy = options.relations?.[relation.name]?.orderBy ?? []
      relation.orders = toSharedOrders(relation.target, orderBy)
    }
  }
  return tables
}

function createTable(name: string, options: TableOptions): Table {
  assertKnownOptions(`Repository ${name}`, options, TABLE_OPTIONS)
  const { columns, scope, fixedValues } = options
  const keyColumns = readKeyColumns(name, options)
  const keyTypes = readKeyTypes(name, options, keyColumns)
  return {
    id: nextTableId++,
    name,
    keyColumns,
    keyTypes,
    columns: columns && [...new Set([...keyColumns, ...columns])],
    types: readColumnTypes(name, options),
    scope: scope && criterionHook({ name, keyColumns }, explainingContext(name, scope)),
    fixedValues: fixedValues && explainingContext(name, fixedValues),
    relations: new Map(),
    computed: new Map()
  }
}

function readKeyColumns(table: string, { key }: TableOptions): string[] {
  const names = [key].flat()
  if (names.length === 0 || names.some((name) => typeof name !== 'string')) {
    throw new InvalidRepository(table, 'it needs the name of its key column')
  }
  if (new Set(names).size < names.length) {
    throw new InvalidRepository(table, 'its key names a column twice')
  }
  return names
}

function readKeyTypes(table: string, options: TableOptions, keyColumns: string[]): KeyType[] {
  if (options.keyType === undefined) {
    return keyColumns.map((name) => (options.types?.[name] === 'bigint' ? 'bigint' : 'integer'))
  }
  const keyTypes = [options.keyType].flat()
  if (keyTypes.length !== keyColumns.length) {
    throw new InvalidRepository(
      table,
      `its keyType needs one type for each column of the key: ${keyColumns.join(', ')}`
    )
  }
  for (const keyType of keyTypes) assertOneOf(`The keyType of ${table}`, keyType, KEY_TYPES)
  return keyTypes
}

function readColumnTypes(table: string, options: TableOptions): Map<string, ColumnType> {
  const types = new Map<string, ColumnType>()
  for (const [name, type] of Object.entries(options.types ?? {})) {
    if (type === undefined) continue
    assertOneOf(`The type of ${table}.${name}`, type, COLUMN_TYPES)
    if (Object.hasOwn(options.relations ?? {}, name)) {
      throw new InvalidRepository(table, `types names ${name}, which is a relation and no column`)
    }
    if (!Object.hasOwn(options.computed ?? {}, name)) types.set(name, type)
  }
  return types
}
