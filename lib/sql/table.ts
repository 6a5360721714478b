import { InvalidRepository } from '../errors/sql.js'
import { assertKnownOptions, assertOneOf } from '../versions/options.js'
import { toOrders, type Order, type UntypedOrder } from './query/order.js'
import type { Query, Row } from './untyped.js'

export type KeyType = 'integer' | 'bigint' | 'uuid' | 'text'
export type UntypedCriterion = (query: Query) => Query

/** A repository's definition, with its relations linked. */
export interface Table {
  /** Tells it from a table of the same name in another set of repositories. */
  readonly id: number
  readonly name: string
  readonly key: string
  readonly keyType: KeyType
  readonly columns: readonly string[] | undefined
  readonly scope: ((query: Query, context: unknown) => Query) | undefined
  readonly fixedValues: ((context: unknown) => Row) | undefined
  readonly relations: Map<string, Relation>
}

export interface Relation {
  readonly name: string
  readonly owner: Table
  readonly target: Table
  readonly isMany: boolean
  /** Whether a parent has at most one row by construction, so that a join cannot double it. */
  readonly isUnique: boolean
  /** The owner's column and the target's column that link the two, directly or through a pivot table. */
  readonly from: string
  readonly to: string
  readonly pivot: { name: string; table: Table | undefined; from: string; to: string } | undefined
  readonly where: UntypedCriterion | undefined
  readonly limit: number | undefined
  readonly max: number
  orders: readonly Order[]
}

export interface TableOptions {
  key: string
  keyType?: KeyType
  columns?: readonly string[]
  scope?: Table['scope']
  fixedValues?: Table['fixedValues']
  relations?: Record<string, RelationOptions>
}

const KINDS = ['belongsTo', 'hasOne', 'hasMany', 'manyToMany'] as const

type RelationOptions = Partial<
  Record<(typeof KINDS)[number] | 'foreignKey' | 'references' | 'through' | 'otherKey', string>
> & {
  where?: UntypedCriterion
  orderBy?: readonly UntypedOrder[]
  limit?: number
  max?: number
}

const DEFAULT_MAX = 1000
let tables = 0

export function linkTables(definitions: Record<string, TableOptions>): Map<string, Table> {
  const linked = new Map(
    Object.entries(definitions).map(([name, options]) => [name, createTable(name, options)])
  )
  const relations = [...linked.values()].flatMap((table) =>
    Object.entries(definitions[table.name]!.relations ?? {}).map(([name, options]) => {
      const relation = createRelation(table, name, options, linked)
      table.relations.set(name, relation)
      return { relation, options }
    })
  )
  // An order can lead through relations, so all of them must exist first.
  for (const { relation, options } of relations) {
    relation.orders = toOrders(relation.target, options.orderBy ?? [])
  }
  return linked
}

function createTable(name: string, options: TableOptions): Table {
  assertKnownOptions(`Repository ${name}`, options, [
    'key',
    'keyType',
    'columns',
    'scope',
    'fixedValues',
    'relations'
  ])
  const { key, keyType = 'integer', columns, scope, fixedValues } = options
  if (typeof key !== 'string') {
    throw new InvalidRepository(name, 'it needs the name of its key column')
  }
  assertOneOf(`The keyType of ${name}`, keyType, ['integer', 'bigint', 'uuid', 'text'])
  return {
    id: tables++,
    name,
    key,
    keyType,
    columns: columns && [...new Set([key, ...columns])],
    scope,
    fixedValues,
    relations: new Map()
  }
}

function createRelation(
  owner: Table,
  name: string,
  options: RelationOptions,
  linked: Map<string, Table>
): Relation {
  const refuse = (reason: string): never => {
    throw new InvalidRepository(owner.name, `the relation ${name} ${reason}`)
  }
  assertKnownOptions(`The relation ${owner.name}.${name}`, options, [
    ...KINDS,
    'foreignKey',
    'references',
    'through',
    'otherKey',
    'where',
    'orderBy',
    'limit',
    'max'
  ])
  const [kind, ...others] = KINDS.filter((kind) => options[kind] !== undefined)
  if (kind === undefined || others.length > 0) {
    return refuse(`needs exactly one of ${KINDS.join(', ')}`)
  }
  if (name.includes('.') || owner.columns?.includes(name)) {
    refuse('needs a name without a dot that no column has')
  }
  const target =
    linked.get(options[kind]!) ??
    refuse(`leads to ${options[kind]}, which has no repository. Define one beside this`)
  const { references, through, where, limit, max = DEFAULT_MAX } = options
  const foreignKey = options.foreignKey ?? refuse('needs a foreignKey')
  if (
    (limit !== undefined && !(Number.isSafeInteger(limit) && limit > 0)) ||
    !(max === Infinity || (Number.isSafeInteger(max) && max > 0))
  ) {
    refuse('needs whole numbers above zero for limit and max')
  }

  const isMany = kind === 'hasMany' || kind === 'manyToMany'
  const shared = {
    name,
    owner,
    target,
    isMany,
    isUnique: kind === 'belongsTo',
    where,
    limit: kind === 'hasOne' ? 1 : limit,
    max,
    orders: []
  }
  if (kind === 'belongsTo') {
    return { ...shared, from: foreignKey, to: references ?? target.key, pivot: undefined }
  }
  if (kind !== 'manyToMany') {
    return { ...shared, from: references ?? owner.key, to: foreignKey, pivot: undefined }
  }
  if (through === undefined || options.otherKey === undefined) {
    return refuse('needs through and otherKey')
  }
  return {
    ...shared,
    from: references ?? owner.key,
    to: target.key,
    pivot: { name: through, table: linked.get(through), from: foreignKey, to: options.otherKey }
  }
}

export function relationOf(table: Table, name: string): Relation {
  const relation = table.relations.get(name)
  if (relation === undefined) {
    throw new InvalidRepository(
      table.name,
      `it has no relation "${name}". Its relations are: ${[...table.relations.keys()].join(', ') || 'none'}`
    )
  }
  return relation
}

/** The relation that a name such as `tracks_count` counts. */
export function countedBy(table: Table, name: string): Relation | undefined {
  const relation = name.endsWith('_count')
    ? table.relations.get(name.slice(0, -'_count'.length))
    : undefined
  return relation?.isMany === true && table.columns?.includes(name) !== true ? relation : undefined
}

/** Follows `album.artist.name` to the relations on the way, and what is named at their end. */
export function followPath(
  table: Table,
  path: string
): { relations: Relation[]; end: Table; name: string } {
  const names = path.split('.')
  const relations: Relation[] = []
  let end = table
  for (const name of names.slice(0, -1)) {
    relations.push(relationOf(end, name))
    end = relations.at(-1)!.target
  }
  return { relations, end, name: names.at(-1)! }
}
