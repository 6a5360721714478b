import { InvalidOptions } from '../../errors/core.js'
import { InvalidValue } from '../../errors/sql.js'
import { writesOf } from '../dialects/writes/index.js'
import { looseName, storedNames } from '../dialects/writes/names.js'
import { isSql } from '../dialects/writes/refusals.js'
import type { WriteDialect } from '../dialects/writes/write-dialect.js'
import { isEncodedSettings } from '../encoded-settings.js'
import type { Session } from '../query/statement.js'
import { hasTimestamps, type Table } from '../table.js'
import type { Row } from '../untyped.js'
import { encodeJson, ENCODERS, type Encoder } from './typed-values.js'

/** Rows as they are bound. A column that was given as `undefined` is left out. */
export interface Values {
  readonly rows: readonly Row[]
  /** The columns that the caller gave in any row, as opposed to the fixed ones. */
  readonly columns: readonly string[]
}

/** New rows, which get the table's fixed values. */
export function encodeNewRows(
  session: Session,
  table: Table,
  rows: readonly Row[]
): Promise<Values> {
  return encodeRows(session, table, rows, true)
}

/** The changes of an update, without those to fixed columns. */
export function encodeChanges(session: Session, table: Table, changes: Row): Promise<Values> {
  return encodeRows(session, table, [changes], false)
}

async function encodeRows(
  session: Session,
  table: Table,
  givenRows: readonly Row[],
  addsFixed: boolean
): Promise<Values> {
  const writes = writesOf(session)
  const { sessionZone } = session.dialect
  if (sessionZone !== undefined && hasTimestamps(table) && !(await sessionZone.isUtc(session.db))) {
    await sessionZone.assertUnshifted(session.db, table)
  }

  const fixed = table.fixedValues?.(session.context) ?? {}
  const fixedNames = Object.keys(fixed).map(looseName)
  /** The encoder of each column that the caller has given, or null for a fixed one. */
  const encoders = new Map<string, Encoder | null>()
  /** The rows that hold an ambiguous value, by column. */
  const undecided = new Map<string, Row[]>()

  function callersEncoder(name: string): Encoder | null {
    let encoder = encoders.get(name)
    if (encoder === undefined) {
      const isFixed = fixedNames.length > 0 && fixedNames.includes(looseName(name))
      encoder = isFixed ? null : encoderOf(table, name)
      encoders.set(name, encoder)
    }
    return encoder
  }

  function put(row: Row, name: string, value: unknown, encoder: Encoder): void {
    if (encoder === encodeUntyped && isAmbiguous(value, writes)) {
      row[name] = value
      const rows = undecided.get(name)
      if (rows === undefined) undecided.set(name, [row])
      else rows.push(row)
    } else {
      row[name] = value === null || isSql(value) ? value : encode(name, value, encoder, writes)
    }
  }

  const fixedEntries = Object.entries(fixed).filter(([, value]) => addsFixed && value !== undefined)
  const rows = Array.from(givenRows, (given) => {
    assertIsRow(table, given)
    // A copy is made faster than a new object is filled, and most values stay as they are.
    const row = { ...given }
    for (const name in row) {
      // In this form V8 reads the value and makes the test without looking the name up.
      if (!Object.prototype.hasOwnProperty.call(row, name)) continue
      const value = row[name]
      const encoder = value === undefined ? null : callersEncoder(name)
      if (encoder === null) delete row[name]
      else if (encoder !== encodeUntyped || !isNumberOrPlainText(value)) {
        put(row, name, value, encoder)
      }
    }
    for (const [name, value] of fixedEntries) put(row, name, value, encoderOf(table, name))
    return row
  })

  if (undecided.size > 0) await encodeByColumnType(session, table, undecided)
  const columns = [...encoders.keys()].filter((name) => encoders.get(name) !== null)
  return { rows, columns }
}

function isNumberOrPlainText(value: unknown): boolean {
  return typeof value === 'number' || (typeof value === 'string' && value[0] !== '{')
}

function assertIsRow(table: Table, row: unknown): void {
  if (typeof row !== 'object' || row === null || Array.isArray(row)) {
    throw new InvalidOptions(`The values for a row of ${table.name} must be an object`)
  }
}

function encoderOf(table: Table, name: string): Encoder {
  const type = table.types.get(name)
  return type === undefined ? encodeUntyped : ENCODERS[type]
}

function encode(name: string, value: unknown, encoder: Encoder, writes: WriteDialect): unknown {
  const encoded = encoder(value, writes)
  if (encoded === undefined) throw new InvalidValue(name)
  return encoded
}

/** Arrays and objects are JSON. The driver writes everything else as it always does. */
function encodeUntyped(value: unknown, writes: WriteDialect): unknown {
  // postgres.js would encode the text of settings a second time.
  if (typeof value === 'string') return isEncodedSettings(value) ? writes.encodeJson(value) : value
  return isJsonStructure(value) ? encodeJson(value, writes) : value
}

function isJsonStructure(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (Array.isArray(value)) return true

  const { toPostgres, toSqlString, then } = value as Record<string, unknown>
  // These are how a value tells pg, mysql2 or postgres.js to write it in a way of its own.
  if ([toPostgres, toSqlString, then].some((method) => typeof method === 'function')) return false
  const prototype = Object.getPrototypeOf(value) as object | null
  const hasOwnText = prototype !== null && prototype.toString !== Object.prototype.toString
  return !hasOwnText && !(value instanceof ArrayBuffer)
}

function isAmbiguous(value: unknown, { ambiguousValue }: WriteDialect): boolean {
  return ambiguousValue === 'array' ? Array.isArray(value) : typeof value === 'boolean'
}

/** The answer is not kept, because a migration or another schema can change it. */
async function encodeByColumnType(
  session: Session,
  table: Table,
  undecided: Map<string, Row[]>
): Promise<void> {
  const writes = writesOf(session)
  const names = storedNames(session.db, table.name, [...undecided.keys()])
  const takeJson = await writes.takeJson(session.db, names)

  for (const [index, [name, rows]] of [...undecided].entries()) {
    for (const row of rows) {
      const value = row[name]
      if (takeJson[index]) row[name] = encode(name, value, encodeJson, writes)
      else if (typeof value === 'boolean') row[name] = writes.encodeBoolean(value)
    }
  }
}
