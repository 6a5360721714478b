// Replies need this module too, so it reads the drivers' errors without importing any SQL package.
import { BrokenConstraint, Conflict } from './writes.js'

/**
 * The kind of constraint that a write broke. `'foreign-key'` is a reference to a row that does not
 * exist, and `'referenced'` is the removal of a row that others refer to.
 */
export type ConstraintKind =
  'unique' | 'foreign-key' | 'referenced' | 'not-null' | 'check' | 'exclusion'

const RECORDED_KIND = Symbol.for('fastify-laniakea.constraint')

interface DriverError {
  code?: unknown
  errno?: unknown
  sqlState?: unknown
  severity?: unknown
  message?: unknown
  [RECORDED_KIND]?: ConstraintKind | undefined
}

const POSTGRES_KINDS = new Map<unknown, ConstraintKind>([
  ['23001', 'referenced'],
  ['23502', 'not-null'],
  ['23503', 'foreign-key'],
  ['23505', 'unique'],
  ['23514', 'check'],
  ['23P01', 'exclusion']
])

// By number, because mysql2 gives MariaDB's own errors the names of unrelated MySQL errors.
const MYSQL_KINDS = new Map<unknown, ConstraintKind>([
  [1022, 'unique'],
  [1048, 'not-null'],
  [1062, 'unique'],
  [1169, 'unique'],
  [1216, 'foreign-key'],
  [1217, 'referenced'],
  [1364, 'not-null'],
  [1451, 'referenced'],
  [1452, 'foreign-key'],
  [1586, 'unique'],
  [3819, 'check']
])
const MARIADB_CHECK_FAILED = 4025

// By message, because not every SQLite driver gives the extended code.
const SQLITE_MESSAGE = /(UNIQUE|FOREIGN KEY|NOT NULL|CHECK) constraint failed/
const SQLITE_KINDS = new Map<unknown, ConstraintKind>([
  ['UNIQUE', 'unique'],
  ['FOREIGN KEY', 'foreign-key'],
  ['NOT NULL', 'not-null'],
  ['CHECK', 'check']
])

/**
 * Tells which kind of constraint a driver's error reports, in the same words on every database.
 * Any other error gives `undefined`.
 *
 * @example
 * try {
 *   return await users.create({ email })
 * } catch (error) {
 *   if (constraintOf(error) !== 'unique') throw error
 *   return reply.code(409).send({ message: 'That address is taken' })
 * }
 */
export function constraintOf(error: unknown): ConstraintKind | undefined {
  if (typeof error !== 'object' || error === null) return undefined
  const driverError: DriverError = error
  if (RECORDED_KIND in driverError) return driverError[RECORDED_KIND]
  if (typeof driverError.sqlState === 'string') return mysqlKind(driverError)
  if (typeof driverError.severity === 'string') return postgresKind(driverError)
  return sqliteKind(driverError)
}

function postgresKind({ code, message }: DriverError): ConstraintKind | undefined {
  const kind = POSTGRES_KINDS.get(code)
  const isRemoval = kind === 'foreign-key' && String(message).startsWith('update or delete')
  return isRemoval ? 'referenced' : kind
}

function mysqlKind({ errno, sqlState }: DriverError): ConstraintKind | undefined {
  if (errno === MARIADB_CHECK_FAILED && sqlState === '23000') return 'check'
  return MYSQL_KINDS.get(errno)
}

function sqliteKind({ code, message }: DriverError): ConstraintKind | undefined {
  if (typeof code !== 'string' || !code.includes('SQLITE')) return undefined
  const kind = SQLITE_KINDS.get(SQLITE_MESSAGE.exec(String(message))?.[1])
  // SQLite reports ON DELETE RESTRICT as a trigger.
  const isRemoval = kind === 'foreign-key' && code === 'SQLITE_CONSTRAINT_TRIGGER'
  return isRemoval ? 'referenced' : kind
}

/**
 * Marks an error as a repository's. A repository can know more than the error says, such as that it
 * came from a delete.
 */
export function recordConstraint(error: unknown, kind: ConstraintKind | undefined): void {
  Object.defineProperty(error, RECORDED_KIND, { value: kind, configurable: true })
}

/**
 * Whether a constraint was broken by a repository's write, and not by a query of the application's
 * own.
 */
export function isRepositoryError(error: unknown): boolean {
  return typeof error === 'object' && error !== null && RECORDED_KIND in error
}

const CLIENT_ERRORS: Record<ConstraintKind, () => Error> = {
  unique: () => new Conflict('An item with one of these values already exists'),
  referenced: () => new Conflict('Other items still refer to this one'),
  'foreign-key': () => new BrokenConstraint('A value refers to an item that does not exist'),
  'not-null': () => new BrokenConstraint('A required value is missing'),
  check: () => new BrokenConstraint('A value is not among those that are allowed'),
  exclusion: () => new BrokenConstraint('A value overlaps with that of another item')
}

/**
 * The 409 or 422 that a client gets for a broken constraint, with the driver's error as its cause.
 */
export function clientErrorForConstraint(error: unknown): Error | undefined {
  const kind = constraintOf(error)
  return kind === undefined ? undefined : Object.assign(CLIENT_ERRORS[kind](), { cause: error })
}
