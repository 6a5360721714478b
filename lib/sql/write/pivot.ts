import { sql } from 'kysely'
import { writesOf } from '../dialects/writes/index.js'
import type { Insert } from '../dialects/writes/write-dialect.js'
import { hasOneOfKeys } from '../query/comparisons/keys.js'
import type { Session } from '../query/statement.js'
import { relatedWhere, whereOf } from '../query/where.js'
import type { Relation } from '../table.js'
import { eb, type Query, type Row, type Sql } from '../untyped.js'
import { insertStatements } from './batches.js'
import { executeWrite, markConstraintOfDelete } from './execute.js'
import { ignoreUnfitKey } from './keys.js'
import { encodeNewRows } from './values.js'

const KEYS_PER_DELETE = 1000

/**
 * One owner's rows in the pivot table of a relation. Targets go by the text of their keys as their
 * own table holds them, which no driver rounds and which is the same however the caller spelt them.
 */
export interface Links {
  readonly session: Session
  readonly relation: Relation
  readonly pivot: NonNullable<Relation['pivot']>
  /** The value by which the pivot table refers to the owner. */
  readonly owner: unknown
}

function selectTargetKeys(
  { session, relation }: Links,
  from: { selectFrom(table: string): Query }
): Query {
  const { target, to } = relation
  const key = writesOf(session).toText(sql.ref(`${target.name}.${to}`))
  return from
    .selectFrom(target.name)
    .select(sql`${key}`.as('lnk0'))
    .where(relatedWhere(session, relation))
}

function keysIn(rows: readonly Row[]): string[] {
  return rows.flatMap(({ lnk0: text }) => (typeof text === 'string' ? text.slice(1) : []))
}

/** Of the given keys, those whose rows exist and can be related. */
export async function readTargets(
  links: Links,
  keys: readonly unknown[],
  isLatest: boolean
): Promise<string[]> {
  const { session, relation } = links
  const isGiven = hasOneOfKeys(session.dialect, relation.target, keys)
  let query = selectTargetKeys(links, session.db).where(
    whereOf(session, relation.target, [isGiven])
  )
  if (isLatest) query = writesOf(session).readLatest(query)
  const rows = await query.execute().catch(ignoreUnfitKey(session, keys))
  return keysIn(rows ?? [])
}

function isOwn({ session, pivot, owner }: Links): Sql {
  const isOwners = eb(`${pivot.name}.${pivot.from}`, '=', owner)
  return pivot.table === undefined
    ? isOwners
    : eb.and([isOwners, whereOf(session, pivot.table, [])])
}

/** The keys of the linked targets that are visible, once for each link. */
export async function readLinked(links: Links, isLatest: boolean): Promise<string[]> {
  const { session, relation, pivot } = links
  const writes = writesOf(session)
  let target = selectTargetKeys(links, eb).whereRef(
    `${relation.target.name}.${relation.to}`,
    '=',
    `${pivot.name}.${pivot.to}`
  )
  if (isLatest) target = writes.readLatest(target)

  let query: Query = session.db.selectFrom(pivot.name).select(target.as('lnk0')).where(isOwn(links))
  if (isLatest && writes.readsFromSnapshot) query = session.dialect.lockRows(query, true)
  return keysIn(await query.execute())
}

function bindKey({ session, relation }: Links, key: string): unknown {
  const [keyType] = relation.target.keyTypes
  const isInteger = keyType === 'integer' || keyType === 'bigint'
  return isInteger ? writesOf(session).encodeInteger(key) : key
}

export async function insertLinks(links: Links, keys: readonly string[]): Promise<void> {
  if (keys.length === 0) return
  const { session, relation, pivot, owner } = links
  const fixed = pivot.table && (await encodeNewRows(session, pivot.table, [{}])).rows[0]
  const rows = keys.map((key) => ({
    [pivot.from]: owner,
    [pivot.to]: bindKey(links, key),
    ...fixed
  }))

  // The same pair may be arriving from the other side of the relation, which holds another lock.
  const skipping = (insert: Insert): Insert => writesOf(session).skipDuplicates(insert, pivot.from)
  for (const batch of insertStatements(session, pivot, rows, skipping)) {
    await executeWrite(session, relation.owner, batch.statement, { rows: batch.rows, columns: [] })
  }
}

export async function deleteLinks(links: Links, keys: readonly string[]): Promise<void> {
  const { session, pivot } = links
  for (let start = 0; start < keys.length; start += KEYS_PER_DELETE) {
    const some = keys.slice(start, start + KEYS_PER_DELETE).map((key) => bindKey(links, key))
    await session.db
      .deleteFrom(pivot.name)
      .where(isOwn(links))
      .where(`${pivot.name}.${pivot.to}`, 'in', some)
      .execute()
      .catch(markConstraintOfDelete)
  }
}
