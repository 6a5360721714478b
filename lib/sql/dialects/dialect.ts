import type { ColumnType, Nulls, Table } from '../table.js'
import type { Database, Query, Sql } from '../untyped.js'

/** How a value from outside is compared. `'other'` leaves the reading to the database. */
export type Kind = 'integer' | 'number' | 'boolean' | 'text' | 'uuid' | 'timestamp' | 'other'

/** A sort value as a cursor holds it. */
export type CursorValue = string | number | null

/** A value to bind, with the SQL around its parameter. */
export interface Operand {
  /** Equal for two operands that give the same SQL. */
  readonly shape: string
  readonly value: unknown
  /** `compared` is the other side of the comparison. */
  sql(parameter: Sql, compared: Sql): Sql
}

export interface ValueBinding {
  /** A value as the driver binds it. */
  encode(value: unknown, kind: Kind): unknown
  /** A bound value, typed so that one too large for the column is no error. */
  typed(parameter: Sql, kind: Kind): Sql
  /** A bound limit or offset. */
  rowCount(parameter: Sql): Sql
  /** Any number of values as one bound value. */
  encodeList(values: readonly unknown[], kind: Kind): unknown
  inList(column: Sql, list: Sql, kind: Kind): Sql
  /** A number in plain digits, to compare exactly. */
  decimal(text: string): Operand
  /** Makes a prepared comparison fail once the value has another type, so it is prepared anew. */
  whileTypeHolds?: (value: Sql, comparison: Sql, kind: Kind) => Sql
}

export interface TextMatching {
  /** Whether a column of UUIDs has a type of its own, in which letter case does not count. */
  readonly hasUuidType: boolean
  /** Narrows an equality so that case, accents and trailing spaces count. Absent where they do. */
  exactText?: (column: Sql, equals: (value: Sql) => Sql, areDecimals: boolean) => Sql
  /** Texts as one bound value, which is no error where the column cannot hold their characters. */
  encodeAnyText(texts: readonly string[]): unknown
  isAnyText(column: Sql, texts: Sql): Sql
  /** The values to bind to find `text` literally and in any case. */
  patterns(text: string, fromStart: boolean): string[]
  matches(column: Sql, patterns: readonly Sql[]): Sql
}

export interface ColumnTyping {
  /**
   * Selects a typed value as text behind a `t`, which neither a driver nor a plugin converts.
   * SQLite gives a real as a number, because its text would be rounded.
   */
  selectTyped(value: Sql, type: ColumnType): Sql
  /** A typed value in a form that sorts and compares by its meaning. */
  comparable(value: Sql, type: ColumnType | undefined): Sql
  /** The values to bind for one end of a span of time, in microseconds since 1970. */
  encodeInstant(instant: bigint, operator: '>=' | '<='): unknown[]
  compareInstant(column: Sql, operator: '>=' | '<=', values: readonly Sql[]): Sql
  /** Present where the session's time zone can shift a timestamp without a trace. */
  readonly sessionZone?: {
    /** 1 where the zone is not UTC, and otherwise 0. */
    readonly hasOffset: Sql
    isUtc(db: Database): Promise<boolean>
    /** Throws if a zone would shift a column of the table that has the type `timestamp`. */
    assertUnshifted(db: Database, table: Table): Promise<void>
  }
  /** The aggregate that adds up values of that type. */
  sum(value: Sql, type: ColumnType | undefined): Sql
  /** Present where `sum` would round decimals. It adds up the one column of a select, as text. */
  decimalSum?: (values: Sql) => Sql
  /** A sum divided by a count, with all the digits that `type` or a number can hold. */
  average(sum: Sql, count: Sql, type: ColumnType | undefined): Sql
}

export interface Sorting {
  /** Whether `(a, b) > (?, ?)` seeks in an index. */
  readonly seeksByRow: boolean
  orderBy(value: Sql, descending: boolean, nulls: Nulls): Sql[]
  /** Selects a sort value in a form that loses nothing on its way through the driver. */
  selectForCursor(value: Sql, type: ColumnType | undefined): Sql
  /** What a cursor holds for a value, not null, that `selectForCursor` gave. */
  cursorOfSelected(selected: unknown): CursorValue
  /** What a cursor holds for a column as the driver read it. Undefined if it may be rounded. */
  cursorOfColumn?: (value: unknown) => CursorValue | undefined
  /** Undefined if no row can have given that value. */
  fromCursor(value: string | number, type: ColumnType | undefined): Operand | undefined
  /** Present where ORDER BY sees only the start of a long text. */
  readonly longSortValues?: {
    /** Texts up to this length are always sorted whole. */
    readonly safeLength: number
    /** Changes a select so that it sorts longer ones whole too. */
    sortWhole(statement: string): string
  }
}

export interface ErrorReading {
  /** Whether the database refused some value as unfit for its type. It may be one of its own. */
  isValueError(error: unknown): boolean
  /** The index of the bound value that the database refused, where it tells. */
  refusedParameter(error: unknown): number | undefined
  /**
   * Whether a select with these `parameters` failed because of one of the `suspects` among them.
   */
  refusedOneOf(
    error: unknown,
    parameters: readonly unknown[],
    suspects: readonly unknown[]
  ): boolean
}

/** Everything in which the databases differ for reading. */
export interface Dialect extends ValueBinding, TextMatching, ColumnTyping, Sorting, ErrorReading {
  /** MariaDB is `'mysql'` too. `serverOf` tells the two apart. */
  readonly name: 'sqlite' | 'postgres' | 'mysql'
  /**
   * With `keepsKey`, others may go on adding rows that refer to the locked ones, where possible.
   */
  lockRows(query: Query, keepsKey: boolean): Query
}
