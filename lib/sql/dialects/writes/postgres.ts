import { sql } from 'kysely'
import type { Database } from '../../untyped.js'
import { postgres } from '../postgres.js'
import { groupByIndex, looseName, qualifiedName } from './names.js'
import { columnsHolding, driverError, isSql } from './refusals.js'
import type { Attempt, StoredNames, WriteDialect } from './write-dialect.js'

/**
 * JSON that each driver sends as it is. pg would write a bare array as an SQL array,
 * and postgres.js would encode bare text a second time.
 */
class JsonParameter {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }

  toPostgres(): string {
    return this.text
  }

  toString(): string {
    return this.text
  }

  toJSON(): unknown {
    return JSON.parse(this.text)
  }
}

const TOO_LONG = '22001'
const OUT_OF_RANGE = '22003'
const PAST_A_LIMIT = '54000'
const SERIALIZATION_FAILURE = '40001'
const DEADLOCK = '40P01'
const UNENCODABLE = new Set(['22021', '22P05'])
// The casts from bigint, through which a sequence's value reaches a smaller column.
const BITS_BY_NARROWING_ROUTINE = new Map([
  ['int84', 32],
  ['int82', 16]
])

// Every driver writes arrays of these, and a cast to them cuts nothing off, as one to `character`
// would.
const ARRAY_ITEM_TYPE =
  /^(smallint|integer|bigint|numeric|real|double precision|boolean|text|character varying|uuid|date|timestamp with(out)? time zone|jsonb?)$/

export const postgresWrites: WriteDialect = {
  updateReturns: true,
  returningMissesTriggers: false,
  hasDefaultKeyword: true,
  readsFromSnapshot: false,
  hasOneWriter: false,
  isolationLevel: 'read committed',

  encodeBoolean: (value) => value,
  encodeInteger: (digits) => digits,
  // A column without a zone ignores the Z.
  encodeTimestamp: (utc) => `${utc}Z`,
  encodeJson: (text) => new JsonParameter(text),
  // json keeps the text as it is, and can be assigned to jsonb and text columns.
  exactJson: (text) => sql`${text}::text::json`,
  comparable: (value) => value,
  toText: (column) => sql`' ' || ${column}::text`,

  ambiguousValue: 'array',
  async takeJson(db, names) {
    const types = await columnTypes(db, names)
    return types.map((type) => !type.endsWith('[]'))
  },
  async uniqueIndexes(db, names) {
    const plain = db.withoutPlugins()
    const table = sql`${qualifiedName(names)}`.compile(plain).sql
    const { rows } = await sql<{ name: unknown; part: unknown }>`
      select i.indexrelid::text as name, a.attname::text as part
      from pg_class c
      left join pg_index i on i.indrelid = c.oid and i.indisunique
      left join unnest(i.indkey) with ordinality k(number, position) on k.position <= i.indnkeyatts
      left join pg_attribute a on a.attrelid = c.oid and a.attnum = k.number
      where c.oid = to_regclass(${table}::text) and c.relkind in ('r', 'p')`.execute(plain)
    return rows.length === 0 ? undefined : groupByIndex(rows)
  },

  readLatest: (query) => query,
  async arraySelect(db, names) {
    const types = await columnTypes(db, names)
    if (!types.every((type) => ARRAY_ITEM_TYPE.test(type))) return undefined
    return (arrays) => {
      // postgres.js takes an array for the type of its first item, unless that is null.
      const parameters = types.map(
        (type, index) => sql`(${[null as unknown].concat(arrays[index])}::${sql.raw(type)}[])[2:]`
      )
      return sql`select * from unnest(${sql.join(parameters)})`
    }
  },
  insertDefaults: (insert) => insert.defaultValues(),
  skipDuplicates: (insert) => insert.onConflict((conflict) => conflict.doNothing()),

  refusedColumns,
  isGeneratedDuplicate(error, column) {
    const duplicated = /\("?([^()"]+)"?\)=\(/.exec(driverError(error).detail ?? '')?.[1]
    return duplicated !== undefined && looseName(duplicated) === looseName(column)
  },
  isUnfitKey(error, key) {
    if (!postgres.isValueError(error) || postgres.refusedParameter(error) === undefined) {
      return false
    }
    const { code = '', message = '' } = driverError(error)
    return UNENCODABLE.has(code) ? /\P{ASCII}/u.test(key) : message.includes(`"${key}"`)
  },
  isLostRace(error) {
    const { code } = driverError(error)
    return code === SERIALIZATION_FAILURE || code === DEADLOCK
  },
  isSelfReference: () => false
}

async function columnTypes(db: Database, names: StoredNames): Promise<string[]> {
  const types = names.columns.map((column, index) => {
    const noValue = sql`(select ${sql.id(column)} from ${qualifiedName(names)} where false)`
    // coalesce() turns a domain into its base type.
    return sql`pg_typeof(coalesce(${noValue}, null))::text`.as(String(index))
  })
  const row = await db.withoutPlugins().selectNoFrom(types).executeTakeFirstOrThrow()
  return names.columns.map((_column, index) => String(row[index]))
}

/** PostgreSQL's errors name no column, so the value is sought by what the error says of it. */
function refusedColumns(error: unknown, attempt: Attempt): string[] {
  const { code, message = '', where } = driverError(error)
  if (code === PAST_A_LIMIT && message.startsWith('index row')) {
    return columnsHolding(attempt, (value) => String(value).length > 500)
  }

  const position = postgres.refusedParameter(error)
  if (position === undefined && !postgres.isValueError(error)) return []
  // Any other context is a trigger or a function, whose failure is the server's.
  if (position === undefined && where !== undefined) return []
  if (position !== undefined && position >= attempt.parameters.length) return []

  const isSuspect =
    position === undefined ? suspectWhileRunning(error) : isIn(attempt.parameters[position])
  if (isSuspect === undefined) return []
  const suspects = columnsHolding(attempt, (value) => !isSql(value) && isSuspect(value))
  return suspects.length > 0 ? suspects : columnsHolding(attempt, isSql)
}

/** A parameter is one value, or those of a whole column. */
function isIn(parameter: unknown): (value: unknown) => boolean {
  const items = new Set(Array.isArray(parameter) ? parameter : [])
  return (value) => Object.is(value, parameter) || (value !== null && items.has(value))
}

/**
 * A value can be bound and still fail in its column's limit, or in a generated column, check or
 * index.
 */
function suspectWhileRunning(error: unknown): ((value: unknown) => boolean) | undefined {
  const { code, message = '', routine = '' } = driverError(error)
  if (code === TOO_LONG) {
    const limit = Number(/\((\d+)\)/.exec(message)?.[1] ?? 0)
    return (value) => value != null && String(value).length > limit
  }

  const quoted = /"(.*)"/s.exec(message)?.[1]
  if (quoted === '') return undefined
  if (quoted !== undefined) return (value) => value != null && String(value).includes(quoted)

  if (code !== OUT_OF_RANGE) return undefined
  const bits = BITS_BY_NARROWING_ROUTINE.get(routine)
  if (bits !== undefined) {
    // postgres.js binds a BigInt as a bigint, so that can take the same way.
    return (value) => typeof value === 'bigint' && BigInt.asIntN(bits, value) !== value
  }
  return (value) => /^[-+]?[\d.]/.test(String(value))
}
