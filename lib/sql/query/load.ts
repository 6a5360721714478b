import { InexactKey, InvalidRepository, TooManyRows } from '../../errors/sql.js'
import type { Relation, Table } from '../table.js'
import type { Row } from '../untyped.js'
import { bindLink, LinkGroups, linkTypeOf, looseKey, type LinkBatch } from './links.js'
import { isRounded } from './results/decode.js'
import type { Waiting } from './results/model.js'
import { RowBudget } from './results/row-budget.js'
import type { DeferredRelation } from './results/row-layout.js'
import { selectRows, type Plan, type Selection } from './select.js'
import type { Session } from './statement.js'

const DEFAULT_MAX_PER_PARENT = 1000

export async function loadRows(session: Session, selection: Selection): Promise<Row[]> {
  const { plan, result } = selectRows(session, selection)
  const { rows } = await result
  return toModels(session, rows, plan)
}

/** The rows that one result may have. Several selects that make up one result share it. */
export function budgetFor(session: Session, plan: Plan): RowBudget {
  // Only a to-many relation can multiply the rows.
  const maxRows = plan.toManyRelations.length > 0 ? session.maxRows : undefined
  return new RowBudget(maxRows ?? Infinity, plan)
}

/** Turns result rows into models, with one more query for each relation that was not joined. */
export function toModels(
  session: Session,
  rows: readonly Row[],
  plan: Plan,
  sharedBudget?: RowBudget
): Row[] | Promise<Row[]> {
  const [sample] = rows
  if (sample === undefined) return []

  const { zoneCheck } = plan
  if (zoneCheck !== undefined && Number(sample[zoneCheck.field]) === 1) {
    const checkedPlan = { ...plan, zoneCheck: undefined }
    const check = assertUnshifted(session, zoneCheck.tables)
    return check.then(() => toModels(session, rows, checkedPlan, sharedBudget))
  }

  const toModel = plan.modelMaker(sample)
  const waiting: Waiting = new Map()
  const models = rows.map((row) => toModel(row, waiting, 1))
  if (waiting.size === 0) return models

  const budget = sharedBudget ?? budgetFor(session, plan)
  for (const row of rows) budget.spend(plan, row, 1)
  return loadWaiting(session, waiting, budget).then(() => models)
}

async function assertUnshifted({ db, dialect }: Session, tables: readonly Table[]): Promise<void> {
  for (const table of tables) await dialect.sessionZone?.assertUnshifted(db, table)
}

/** One query at a time: a request holds one connection at most, and stops at its first failure. */
async function loadWaiting(session: Session, waiting: Waiting, budget: RowBudget): Promise<void> {
  for (const [deferred, parents] of waiting) {
    const groups = new LinkGroups()
    const filled = parents.map(({ model, link, copies }) => ({
      model,
      related: groups.add(link, copies)
    }))
    for (const batch of groups.batches) await loadBatch(session, deferred, batch, budget)

    const { name, isMany } = deferred.relation
    for (const { model, related } of filled) model[name] = isMany ? related : (related[0] ?? null)
  }
}

async function loadBatch(
  session: Session,
  { relation, paths }: DeferredRelation,
  batch: LinkBatch,
  budget: RowBudget
): Promise<void> {
  const maxPerParent = maxPerParentOf(relation)
  // One row more than is allowed shows that there are too many, without reading them all.
  const allowed = relation.isMany ? Math.min(batch.size * maxPerParent, budget.left) : Infinity
  const { plan, result } = selectRows(session, {
    table: relation.target,
    conditions: [],
    orders: relation.orders,
    paths,
    limit: allowed < Number.MAX_SAFE_INTEGER ? allowed + 1 : undefined,
    relatedTo: { relation, links: encodeLinks(session, relation, batch) }
  })
  const { rows } = await result
  const [sample] = rows
  if (sample === undefined) return

  const toModel = plan.modelMaker(sample)
  const waiting: Waiting = new Map()
  for (const row of rows) {
    const group = batch.get(looseKey(row[plan.link]))
    if (group === undefined) throw mismatchedLinks(relation)
    if (group.rows.length === maxPerParent) throw tooManyOfOneParent(relation, maxPerParent)
    budget.spend(plan, row, group.copies)
    group.rows.push(toModel(row, waiting, group.copies))
  }
  await loadWaiting(session, waiting, budget)
}

function maxPerParentOf({ isMany, limit, max = DEFAULT_MAX_PER_PARENT }: Relation): number {
  return isMany && limit === undefined ? max : Infinity
}

function encodeLinks({ dialect }: Session, relation: Relation, batch: LinkBatch): unknown {
  const type = linkTypeOf(relation)
  const links = Array.from(batch.values(), ({ link }) => bindLink(link, type))
  if (links.some(isRounded)) throw new InexactKey(`${relation.owner.name}.${relation.from}`)
  return dialect.encodeList(links, 'other')
}

function mismatchedLinks({ owner, name }: Relation): Error {
  return new InvalidRepository(
    owner.name,
    `the columns that link the relation ${name} hold one value in two forms. Give them the same type and spelling`
  )
}

function tooManyOfOneParent({ owner, name }: Relation, max: number): Error {
  const subject = `The relation ${name} of one ${owner.name}`
  return new TooManyRows(subject, max, 'Read them as a list of their own')
}
