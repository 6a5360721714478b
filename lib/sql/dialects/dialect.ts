import type { Sql } from '../untyped.js'

/** How a value from outside is compared. `'other'` leaves the reading to the database. */
export type Kind = 'integer' | 'number' | 'boolean' | 'text' | 'uuid' | 'timestamp' | 'other'

export type Nulls = 'first' | 'last' | 'never'

/** Everything in which the databases differ. */
export interface Dialect {
  readonly name: 'sqlite' | 'postgres' | 'mysql'
  /** Whether `(a, b) > (?, ?)` seeks in an index. */
  readonly seeksByRow: boolean
  /** Whether an UPDATE can give back its rows. */
  readonly updateReturns: boolean

  /** A value as the driver binds it. */
  encode(value: unknown, kind: Kind): unknown
  /** A bound value, typed so that one too large for the column is no error. */
  typed(parameter: Sql, kind: Kind): Sql
  /** A bound limit or offset. */
  rowCount(parameter: Sql): Sql
  /** Any number of values as one bound value. */
  encodeList(values: readonly unknown[], kind: Kind): unknown
  inList(column: Sql, list: Sql, kind: Kind): Sql
  /** Narrows an equality so that case, accents and trailing spaces count. Nothing where they count anyway. */
  exactText?: (column: Sql, equals: (value: Sql) => Sql, areDecimals: boolean) => Sql
  /** Makes a prepared comparison fail, and so be prepared anew, once the compared value has another type. */
  whileTypeHolds?: (value: Sql, comparison: Sql, kind: Kind) => Sql

  /** A pattern that finds `text` literally and in any case. */
  pattern(text: string, fromStart: boolean): string
  matches(column: Sql, pattern: Sql): Sql

  /** The values to bind for one end of a span of time, in microseconds since 1970. */
  encodeInstant(instant: bigint, operator: '>=' | '<='): unknown[]
  compareInstant(column: Sql, operator: '>=' | '<=', values: readonly Sql[]): Sql

  orderBy(value: Sql, descending: boolean, nulls: Nulls): Sql[]
  /** Selects a sort value in a form that loses nothing on its way through the driver and JSON. */
  toCursor(value: Sql): Sql
  /** Where the driver converts nothing: what `toCursor` would give for a value as it was read, or `undefined` if it may be rounded. */
  cursorOfRead?: (value: unknown) => string | number | null | undefined
  /** The value to bind for what `toCursor` gave, or `undefined` if it cannot have given it. */
  fromCursor(value: string | number): unknown

  /** Whether the database refused a bound value as unfit for its column. */
  isValueError(error: unknown): boolean
}
