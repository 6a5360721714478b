import type { Order, Relation, Table } from '../../table.js'
import type { Row, Sql } from '../../untyped.js'
import type { Condition } from '../condition.js'
import type { ToModel } from '../results/model.js'

/** Which rows to read, and what with them. */
export interface Selection {
  readonly table: Table
  readonly conditions: readonly Condition[]
  readonly orders: readonly Order[]
  /** The relations, counts and computed fields to include. */
  readonly paths: readonly string[]
  readonly limit?: number
  readonly offset?: number
  /** Also selects the number of rows that meet the conditions. */
  readonly withTotal?: boolean
  /** Also selects the sort values: the cheap way with `'read'`, and the sure way with `'all'`. */
  readonly cursor?: 'read' | 'all'
  /** Holds the table's rows until the transaction ends. SQLite has no locks on rows. */
  readonly lock?: boolean | 'no key update'
  /** Also finds the rows that the table's own scope hides. Included rows stay scoped. */
  readonly ignoresScope?: boolean
  /** Only the rows that are related to some parents, whose links are given as one encoded list. */
  readonly relatedTo?: { relation: Relation; links: unknown }
}

/** The SQL that stands for a selection's values. */
export interface SelectionSql {
  /** The conditions, on the table under its own name. */
  readonly where: Sql
  /** Undefined where the selection has no limit. */
  readonly limit: Sql | undefined
  readonly offset: Sql | undefined
  readonly links: Sql
}

/** Where a result row holds one sort value, and in which form. */
export interface CursorField {
  readonly field: string
  readonly form: 'integer key' | 'column' | 'selected'
}

export interface ZoneCheck {
  /** The field that holds 1 where the session is not in UTC. */
  readonly field: string
  readonly tables: readonly Table[]
}

/** How to read the result rows of a selection. */
export interface Plan {
  readonly table: Table
  /** Gives the function that makes the models of a result, given any of its rows. */
  modelMaker(sample: Row): ToModel
  /** For each joined relation, a field that is null where it has no row. */
  readonly joinedKeyFields: readonly string[]
  /** The included to-many relations, at any depth. */
  readonly toManyRelations: readonly Relation[]
  /** The field that holds the total. */
  readonly total: string
  /** The field that holds the link to the parent. */
  readonly link: string
  readonly cursor: readonly CursorField[]
  /** Whether the database was told to sort long texts whole. */
  readonly sortsWhole: boolean
  /** Present where the session's time zone could shift the timestamps of these tables. */
  readonly zoneCheck: ZoneCheck | undefined
}
