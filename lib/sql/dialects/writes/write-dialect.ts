import type { InsertQueryBuilder, QueryResult } from 'kysely'
import type { Database, Query, Row, Sql } from '../../untyped.js'

export type Insert = InsertQueryBuilder<any, any, any>

/** A table's and its columns' names in the database, once Kysely's plugins have renamed them. */
export interface StoredNames {
  readonly schema: string | undefined
  readonly table: string
  readonly columns: readonly string[]
}

/** What a failed statement tried to write. */
export interface Attempt {
  /** The columns that the caller gave, as opposed to fixed values and defaults. */
  readonly columns: readonly string[]
  readonly rows: readonly Row[]
  /** The statement's first parameters: those that are written. */
  readonly parameters: readonly unknown[]
}

/** Everything in which the databases differ when they write. */
export interface WriteDialect {
  /** Whether an UPDATE can give back its rows. */
  readonly updateReturns: boolean
  /** Whether triggers can change a row only after RETURNING has read it. */
  readonly returningMissesTriggers: boolean
  /** Whether a list of rows can ask for a column's default. */
  readonly hasDefaultKeyword: boolean
  /**
   * Whether a transaction sees what others have committed meanwhile only through a locking read.
   */
  readonly readsFromSnapshot: boolean
  /** Whether a writer locks the whole database, and no row can be locked. */
  readonly hasOneWriter: boolean
  /** For the transactions that a repository begins. They rely on row locks. */
  readonly isolationLevel?: 'read committed'

  encodeBoolean(value: boolean): unknown
  /** `digits` spell an integer of any size. Gives `undefined` if the database would round it. */
  encodeInteger(digits: string): unknown
  /** `utc` is `2026-03-07T10:00:00.000`, with three to six decimals. */
  encodeTimestamp(utc: string): unknown
  encodeJson(text: string): unknown
  /** As `encodeJson`, but keeps every digit of a number that JavaScript would round. */
  exactJson(text: string): Sql
  /** A written value, in the form in which it is compared with its column. */
  comparable(value: unknown): unknown
  /** A column's exact text, behind a space that keeps ParseJSONResultsPlugin from parsing it. */
  toText(column: Sql): Sql

  /**
   * The kind of value that is written in one way to a JSON column, and in another way to the rest.
   */
  readonly ambiguousValue: 'array' | 'boolean'
  /** For each of the columns, whether it takes an ambiguous value as JSON. */
  takeJson(db: Database, names: StoredNames): Promise<boolean[]>
  /** The columns of each unique index. Gives `undefined` for what is not a table. */
  uniqueIndexes(db: Database, names: StoredNames): Promise<string[][] | undefined>

  /** Reads the rows as they were last committed. */
  readLatest(query: Query): Query
  /**
   * Present where many rows are inserted fastest as one array for each column. Gives the function
   * that makes a select of such arrays, or `undefined` if one of the columns cannot travel that
   * way.
   */
  arraySelect?: (
    db: Database,
    names: StoredNames
  ) => Promise<((arrays: ReadonlyArray<readonly unknown[]>) => Sql) | undefined>
  /** Inserts one row that has no values. */
  insertDefaults(insert: Insert): Insert
  /** Leaves out the rows that would be duplicates. `column` is any of those that are inserted. */
  skipDuplicates(insert: Insert, column: string): Insert
  /** Present where a failed insert keeps a shared lock, on which racing upserts would deadlock. */
  wasSkipped?: (result: QueryResult<unknown>) => boolean

  /**
   * The caller's columns that may hold the value that was refused. None, if the fault is not the
   * caller's.
   */
  refusedColumns(error: unknown, attempt: Attempt): string[]
  /** Whether a JSON column refused a value because it takes only text. */
  wantsJsonText?: (error: unknown) => boolean
  /** Whether a duplicate is in the value that the database itself generated for `column`. */
  isGeneratedDuplicate(error: unknown, column: string, attempt: Attempt): boolean
  /** Whether a statement failed because no row of the table can have this key. */
  isUnfitKey(error: unknown, key: string): boolean
  /** Whether a transaction lost a race with another, and can succeed when it runs again. */
  isLostRace(error: unknown): boolean
  /** Whether an UPDATE or DELETE was refused because its WHERE reads the same table. */
  isSelfReference(error: unknown): boolean
}
