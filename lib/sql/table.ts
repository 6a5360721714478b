import type { OperationNode } from 'kysely'
import { InvalidRepository } from '../errors/sql.js'
import type { Query, Row } from './untyped.js'

export const KEY_TYPES = ['integer', 'bigint', 'uuid', 'text'] as const
export const COLUMN_TYPES = [
  'json',
  'boolean',
  'date',
  'timestamp',
  'epoch-ms',
  'epoch-s',
  'bigint',
  'decimal'
] as const

export type KeyType = (typeof KEY_TYPES)[number]
export type ColumnType = (typeof COLUMN_TYPES)[number]
export type Nulls = 'first' | 'last' | 'never'
export type UntypedCriterion = (query: Query) => Query

/** A function of the application that gives SQL, such as a scope. It runs for every statement. */
export interface Hook {
  /** False where the function was made for one request, so that no cache may keep it. */
  readonly isShared: boolean
  run(context: unknown): OperationNode
}

/** A repository's definition, with its relations linked. */
export interface Table {
  /** Tells it from a table of the same name in another set of repositories. */
  readonly id: number
  readonly name: string
  readonly keyColumns: readonly string[]
  readonly keyTypes: readonly KeyType[]
  /** The columns to read, starting with the key. Undefined for all of them. */
  readonly columns: readonly string[] | undefined
  /** The types of columns. A computed field holds its own. */
  readonly types: ReadonlyMap<string, ColumnType>
  readonly scope: Hook | undefined
  readonly fixedValues: ((context: unknown) => Row) | undefined
  readonly relations: Map<string, Relation>
  readonly computed: Map<string, Field>
}

/** The table between the two sides of a many-to-many relation. */
export interface Pivot {
  readonly name: string
  /** Its repository, if it has one. */
  readonly table: Table | undefined
  /** Its column that refers to the owner. */
  readonly from: string
  /** Its column that refers to the target. */
  readonly to: string
}

export interface Relation {
  readonly name: string
  readonly owner: Table
  readonly target: Table
  readonly isMany: boolean
  /** True for belongs-to: a parent has at most one row, so a join cannot double the parent. */
  readonly isUnique: boolean
  /** The owner's linking column. */
  readonly from: string
  /** The target's linking column. */
  readonly to: string
  readonly pivot: Pivot | undefined
  /** Its `where` and its `scope`. */
  readonly criteria: readonly Hook[]
  readonly limit: number | undefined
  /** Undefined where the application has set none. */
  readonly max: number | undefined
  orders: readonly Order[]
}

interface NamedValue {
  readonly table: Table
  readonly name: string
  readonly type: ColumnType | undefined
}

export interface ColumnField extends NamedValue {
  readonly kind: 'column'
}

/** The number of related rows, or whether there is one. */
export interface RelationField extends NamedValue {
  readonly kind: 'count' | 'exists'
  readonly relations: readonly Relation[]
}

export interface AggregateField extends NamedValue {
  readonly kind: 'sum' | 'avg' | 'min' | 'max'
  readonly relations: readonly Relation[]
  /** The aggregated column, in the last relation's target. */
  readonly of: Field
}

export interface ExpressionField extends NamedValue {
  readonly kind: 'expression'
  readonly hook: Hook
}

/** A sorter's query, which selects a `value`. It may join, and so give a row several. */
export interface SortQueryField extends NamedValue {
  readonly kind: 'query'
  readonly hook: Hook
  /** Whether the largest of them counts. It stays the same when the order is reversed. */
  readonly takesLargest: boolean
}

/** One value of a row, which can be selected, filtered and sorted by. */
export type Field = ColumnField | RelationField | AggregateField | ExpressionField | SortQueryField

/** One key of an ordering. */
export interface Order {
  /** What it sorts by, in which direction, and where its nulls go. Cursors hold its checksum. */
  readonly id: string
  readonly descending: boolean
  readonly nulls: Nulls
  /** The to-one relations that lead to the field. */
  readonly relations: readonly Relation[]
  readonly field: Field
  /** The table's own column, if it sorts by one. */
  readonly column: string | undefined
}

const COUNT_SUFFIX = '_count'

export function relationOf(table: Table, name: string): Relation {
  const relation = table.relations.get(name)
  if (relation !== undefined) return relation

  const relations = [...table.relations.keys()].join(', ') || 'none'
  const computed = [...table.computed.keys()].join(', ')
  const hint = computed === '' ? '' : `. Its computed fields are: ${computed}`
  throw new InvalidRepository(
    table.name,
    `it has no relation "${name}". Its relations are: ${relations}${hint}`
  )
}

export function columnOf(table: Table, name: string): ColumnField {
  return { kind: 'column', table, name, type: table.types.get(name) }
}

export function hasTimestamps({ types }: Table): boolean {
  return [...types.values()].includes('timestamp')
}

/** The computed field of that name, or the count that a name such as `tracks_count` stands for. */
export function computedOf(table: Table, name: string): Field | undefined {
  const declared = table.computed.get(name)
  if (declared !== undefined) return declared
  if (!name.endsWith(COUNT_SUFFIX) || table.columns?.includes(name) === true) return undefined

  const relation = table.relations.get(name.slice(0, -COUNT_SUFFIX.length))
  if (relation === undefined || !relation.isMany) return undefined
  return { kind: 'count', table, name, type: undefined, relations: [relation] }
}

export interface FollowedPath {
  readonly relations: Relation[]
  /** The table that the relations lead to. */
  readonly end: Table
  readonly name: string
}

/** Follows `album.artist.name` through its relations, to the last name. */
export function followPath(table: Table, path: string): FollowedPath {
  const relations: Relation[] = []
  let end = table
  for (const name of path.split('.').slice(0, -1)) {
    const relation = relationOf(end, name)
    relations.push(relation)
    end = relation.target
  }
  return { relations, end, name: path.slice(path.lastIndexOf('.') + 1) }
}
