import { sql } from 'kysely'
import { InvalidOptions } from '../../errors/core.js'
import { InvalidRepository } from '../../errors/sql.js'
import { BrokenConstraint, Conflict } from '../../errors/writes.js'
import { writesOf } from '../dialects/writes/index.js'
import { hasKey } from '../query/comparisons/keys.js'
import type { Session } from '../query/statement.js'
import { whereOf } from '../query/where.js'
import { relationOf, type Relation, type Table } from '../table.js'
import { ignoreUnfitKey, keyNotFound } from './keys.js'
import { deleteLinks, insertLinks, readLinked, readTargets, type Links } from './pivot.js'
import { atomically, lockDatabase, withSavepoint } from './transaction.js'

/** A link that fails this often collides with a hidden row or another unique index. */
const MAX_ATTEMPTS = 5

export interface LinkChange {
  readonly method: 'attach' | 'detach' | 'sync'
  readonly key: unknown
  readonly relation: string
  readonly keys: readonly unknown[]
}

/** The state in which the links are to end. */
interface Goal {
  readonly wanted: readonly string[]
  isUnwanted(key: string): boolean
}

interface Changes {
  readonly added: ReadonlySet<string>
  readonly removed: ReadonlySet<string>
}

export async function changeLinks(
  session: Session,
  table: Table,
  change: LinkChange
): Promise<void> {
  const { method, key, keys } = change
  const relation = relationOf(table, change.relation)
  const { pivot } = relation
  if (pivot === undefined) {
    throw new InvalidRepository(
      table.name,
      `${method}() needs a manyToMany relation, which ${relation.name} is not. Update the foreign key instead`
    )
  }
  if (!Array.isArray(keys)) throw new InvalidOptions(`${method}() takes a list of keys`)

  await atomically(session, async (own) => {
    const links = { session: own, relation, pivot, owner: await lockOwner(own, relation, key) }
    await reachGoal(links, await goalOf(links, change))
  })
}

/**
 * Changes to one owner's links take turns on its row. Gives the value by which the pivot table
 * refers to it.
 */
async function lockOwner(session: Session, relation: Relation, key: unknown): Promise<unknown> {
  const { owner: table, from } = relation
  const writes = writesOf(session)
  await lockDatabase(session, table)

  const column = sql.ref(`${table.name}.${from}`)
  const query = session.db
    .selectFrom(table.name)
    .select([column.as('lnk0'), sql`${writes.toText(column)}`.as('lnk1')])
    .where(whereOf(session, table, [hasKey(session.dialect, table, key)]))
  const row = await session.dialect
    .lockRows(query, true)
    .executeTakeFirst()
    .catch(ignoreUnfitKey(session, key))
  if (row === undefined) throw keyNotFound(key)

  const { lnk0: value, lnk1: exact } = row
  if (value === null || value instanceof Uint8Array) return value
  const text = String(exact).slice(1)
  const isInteger = typeof value !== 'string' && /^-?\d+$/.test(text)
  return isInteger ? writes.encodeInteger(text) : text
}

async function goalOf(links: Links, { method, keys }: LinkChange): Promise<Goal> {
  const given = new Map(keys.map((key) => [normalKey(links.relation.target, key), key]))
  const targets = new Set(await findTargets(links, [...given.values()]))
  if (method === 'detach') return { wanted: [], isUnwanted: (key) => targets.has(key) }

  if (targets.size < given.size) {
    for (const target of targets) given.delete(normalKey(links.relation.target, target))
    const [missing] = given.values()
    const id = JSON.stringify(String(missing).slice(0, 64))
    throw new BrokenConstraint(`No item to link matches the id ${id}`)
  }
  if (links.owner === null && targets.size > 0) {
    throw new BrokenConstraint('This item lacks the value by which others are linked to it')
  }
  return { wanted: [...targets], isUnwanted: (key) => method === 'sync' && !targets.has(key) }
}

/** The same for two spellings of one key, such as 7 and '007'. */
function normalKey({ keyTypes: [keyType] }: Table, key: unknown): unknown {
  if (typeof key === 'object' || key === undefined) return key
  const text = String(key)
  if (keyType === 'text') return text
  if (keyType === 'uuid') return text.toLowerCase()
  return /^-?\d{1,20}$/.test(text) ? BigInt(text) : text
}

async function findTargets(links: Links, keys: readonly unknown[]): Promise<string[]> {
  if (keys.length === 0) return []
  const targets = await readTargets(links, keys, false)
  const mayBeNewer = targets.length < keys.length && writesOf(links.session).readsFromSnapshot
  return mayBeNewer ? readTargets(links, keys, true) : targets
}

/** The other side of the relation holds another lock, and can change the same links meanwhile. */
async function reachGoal(links: Links, goal: Goal): Promise<void> {
  const { session } = links
  const succeeds = (attempt: typeof tryOnLatest): Promise<boolean> =>
    withSavepoint(session, () => attempt(links, goal), Boolean)

  if (writesOf(session).readsFromSnapshot && (await succeeds(tryOnSnapshot))) return
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    if (await succeeds(tryOnLatest)) return
  }
  throw new Conflict('A link conflicts with one that already exists')
}

/**
 * A locking read also locks the gap where new links belong, which the next owner shares. Two that
 * then inserted would deadlock. The snapshot is nearly always right, so it is tried first.
 */
async function tryOnSnapshot(links: Links, goal: Goal): Promise<boolean> {
  const changes = await writeChanges(links, goal, await readLinked(links, false))
  const after = await readLinked(links, true)
  const linked = new Set(after)
  const isReached = goal.wanted.every((key) => linked.has(key)) && !after.some(goal.isUnwanted)
  return isReached && tookEffect(changes, after)
}

async function tryOnLatest(links: Links, goal: Goal): Promise<boolean> {
  const changes = await writeChanges(links, goal, await readLinked(links, true))
  return changes.added.size === 0 || tookEffect(changes, await readLinked(links, true))
}

async function writeChanges(links: Links, goal: Goal, before: string[]): Promise<Changes> {
  const linked = new Set(before)
  const removed = [...linked].filter(goal.isUnwanted)
  const added = goal.wanted.filter((key) => !linked.has(key))
  await deleteLinks(links, removed)
  await insertLinks(links, added)
  return { added: new Set(added), removed: new Set(removed) }
}

/** Whether each added link is there exactly once, and no removed one is. */
function tookEffect({ added, removed }: Changes, after: string[]): boolean {
  const found = after.filter((key) => added.has(key))
  const isEachOnce = found.length === added.size && new Set(found).size === added.size
  return isEachOnce && !after.some((key) => removed.has(key))
}
