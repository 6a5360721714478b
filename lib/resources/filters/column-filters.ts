import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { InvalidOptions } from '../../errors/core.js'
import { onPath } from '../../sql/query/comparisons/filters.js'
import { hasKey } from '../../sql/query/comparisons/keys.js'
import { allOf, anyOf, fromCriterion } from '../../sql/query/condition.js'
import type { KeyType, Table } from '../../sql/table.js'
import type { Query } from '../../sql/untyped.js'
import type { FilterContext } from '../../../types/filters.js'
import { checkEach, readColumnSchema, readDeclaredSchema } from './declared-schema.js'
import { BARE, type FilterCore, type ParameterOperator } from './filter.js'
import { chooseOperators, COMPARISONS, operatorCheck, operatorSchema } from './operators.js'
import { readNotes, type FilterOptions } from './options.js'
import { kindOf, listSchema, searchSchema, valueSchema } from './value-schema.js'

export type FilterHook = (query: Query, value: unknown, context: FilterContext) => Query

const KEY_SCHEMAS: Record<KeyType, SchemaObject> = {
  integer: { type: 'integer' },
  bigint: { type: 'string', pattern: '^-?\\d{1,19}$' },
  uuid: { type: 'string', format: 'uuid' },
  text: { type: 'string' }
}

export function exactFilter(
  table: Table,
  path: string,
  declared: unknown,
  options?: FilterOptions
): FilterCore {
  const { schema, check } = readColumnSchema('exact', declared)
  return {
    table,
    ...readNotes('exact', options, schema),
    schema: () => valueSchema(schema),
    checkOf: () => check,
    condition: comparing(table, path, schema, BARE)
  }
}

export function listFilter(
  table: Table,
  path: string,
  declared: unknown,
  options?: FilterOptions
): FilterCore {
  const { schema: item, check } = readColumnSchema('list', declared)
  return {
    table,
    // An item's default is no default for the list.
    ...readNotes('list', options, { description: item.description }),
    schema: (limits) => listSchema(valueSchema(item), limits.listItems),
    checkOf: () => checkEach(check),
    condition: comparing(table, path, item, 'in')
  }
}

export function operatorsFilter(
  table: Table,
  path: string,
  declared: unknown,
  options?: FilterOptions
): FilterCore {
  const { schema, check } = readColumnSchema('operators', declared)
  const notes = readNotes('operators', options, schema)
  const operators = chooseOperators(path, schema, options?.only)
  const value = valueSchema(schema)
  return {
    table,
    ...notes,
    schema: () => value,
    operators: (limits) =>
      new Map(operators.map((operator) => [operator, operatorSchema(operator, value, limits)])),
    checkOf: (operator) => operatorCheck(operator, check),
    condition: comparing(table, path, schema, BARE)
  }
}

export function searchFilter(
  table: Table,
  paths: readonly string[],
  options?: FilterOptions
): FilterCore {
  if (!Array.isArray(paths) || paths.length === 0) {
    throw new InvalidOptions('The filter search() needs a list of columns')
  }
  const columns = paths.map((path) => onPath(table, path, 'text'))
  return {
    table,
    ...readNotes('search', options),
    schema: (limits) => searchSchema(limits.searchLength),
    condition([given], dialect) {
      const matches = columns.map((onColumn) =>
        onColumn(dialect, (subject) => COMPARISONS.contains(subject, given?.value))
      )
      return anyOf(matches)
    }
  }
}

export function customFilter(
  table: Table,
  declared: unknown,
  hook: FilterHook,
  options?: FilterOptions
): FilterCore {
  const { schema, check } = readDeclaredSchema('custom', declared)
  const notes = readNotes('custom', options, schema)
  if (typeof hook !== 'function') {
    throw new InvalidOptions('The filter custom() needs a function of the query and the value')
  }
  const { default: _default, ...value } = schema
  return {
    table,
    ...notes,
    schema: (limits) =>
      value.type === 'array' ? { ...listSchema({}, limits.listItems), ...value } : value,
    checkOf: () => check,
    condition: ([given], _dialect, context) =>
      fromCriterion(table, (query) => hook(query, given?.value, context))
  }
}

/**
 * Finds a row by its key. One path parameter cannot hold a composite key, so that has no filter.
 */
export function keyFilter(table: Table): FilterCore | undefined {
  const [keyType, ...otherTypes] = table.keyTypes
  if (keyType === undefined || otherTypes.length > 0) return undefined
  return {
    table,
    default: undefined,
    description: undefined,
    schema: () => KEY_SCHEMAS[keyType],
    condition: ([given], dialect) => hasKey(dialect, table, given?.value)
  }
}

/** Compares the column at `path` with each value. `bareMeans` is what no operator stands for. */
function comparing(
  table: Table,
  path: string,
  schema: SchemaObject,
  bareMeans: ParameterOperator
): FilterCore['condition'] {
  const onColumn = onPath(table, path, kindOf(schema))
  return (values, dialect) =>
    onColumn(dialect, (subject) => {
      const comparisons = values.map(({ operator, value }) =>
        COMPARISONS[operator === BARE ? bareMeans : operator](subject, value)
      )
      return allOf(comparisons)
    })
}
