import { InexactKey, InvalidRepository, TooManyRows } from '../../errors/sql.js'
import type { Deferred } from './layout.js'
import { Links, looseKey } from './links.js'
import type { ToModel, Waiting } from './model.js'
import { selectRows, type Selection } from './select.js'
import type { Session } from './statement.js'
import type { Row } from '../untyped.js'

export async function loadRows(session: Session, selection: Selection): Promise<Row[]> {
  const { plan, result } = selectRows(session, selection)
  return toModels(session, (await result).rows, plan.toModel)
}

/** Turns result rows into models, with one more query for each relation that was not joined. */
export function toModels(
  session: Session,
  rows: readonly Row[],
  toModel: ToModel
): Row[] | Promise<Row[]> {
  const waiting: Waiting = new Map()
  const models = rows.map((row) => toModel(row, waiting))
  return waiting.size === 0 ? models : loadAll(session, waiting).then(() => models)
}

/** One after another: a request holds one connection at most, and nothing still runs once it has failed. */
async function loadAll(session: Session, waiting: Waiting): Promise<void> {
  for (const [deferred, parents] of waiting) {
    const { relation } = deferred
    const links = new Links<Row>(parents.map((parent) => parent.link))
    for (const batch of links.batches) await loadRelated(session, deferred, batch)
    for (const { model, link } of parents) {
      const found = links.itemsOf(link)
      model[relation.name] = relation.isMany ? found : (found[0] ?? null)
    }
  }
}

async function loadRelated(
  session: Session,
  { relation, paths }: Deferred,
  batch: Links<Row>['batches'][number]
): Promise<void> {
  const parents = Array.from(batch.values(), ({ link }) => link)
  if (parents.some((link) => Number.isInteger(link) && !Number.isSafeInteger(link))) {
    throw new InexactKey(`${relation.owner.name}.${relation.from}`)
  }

  const max = relation.isMany && relation.limit === undefined ? relation.max : Infinity
  const { plan, result } = selectRows(session, {
    table: relation.target,
    conditions: [],
    orders: relation.orders,
    paths,
    // With one row more than all parents may have together, some parent has too many.
    limit:
      max === Infinity ? undefined : Math.min(parents.length * max + 1, Number.MAX_SAFE_INTEGER),
    of: { relation, parents: session.dialect.encodeList(parents, 'other') }
  })

  const waiting: Waiting = new Map()
  for (const row of (await result).rows) {
    const parent = batch.get(looseKey(row[plan.parent]))
    if (parent === undefined) {
      throw new InvalidRepository(
        relation.owner.name,
        `the columns that link the relation ${relation.name} hold one value in two forms. Give them the same type and spelling`
      )
    }
    if (parent.items.push(plan.toModel(row, waiting)) > max) {
      throw new TooManyRows(
        `The relation ${relation.name} of one ${relation.owner.name}`,
        max,
        'Read them as a list of their own'
      )
    }
  }
  await loadAll(session, waiting)
}
