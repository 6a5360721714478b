import { BoundedCache } from '../bounded-cache.js'
import { ALIAS_PREFIX } from './build.js'
import type { Deferred, Layout } from './layout.js'
import type { Row } from '../untyped.js'

/** The models that wait for each deferred relation, with their linking values. */
export type Waiting = Map<Deferred, Array<{ model: Row; link: unknown }>>

export type ToModel = (row: Row, waiting: Waiting) => Row

const MADE_UP = new RegExp(`^${ALIAS_PREFIX}\\d+$`)
const quote = JSON.stringify
const factories = new BoundedCache<
  (own: typeof ownColumns, waits: typeof wait, deferred: Deferred[]) => ToModel
>(500)

/**
 * Generates the function that turns a result row into a model: an object literal is several times as fast as a loop over names.
 * The names are the application's, and enter the source as JSON string literals.
 */
export function compileToModel(root: Layout): ToModel {
  const deferred: Deferred[] = []

  function model(layout: Layout): string {
    const fields = [
      ...(layout.columns?.map(([name, field]) => `${quote(name)}: row[${quote(field)}]`) ?? []),
      ...layout.counts.map(([name, field]) => `${quote(name)}: Number(row[${quote(field)}])`),
      ...layout.joined.map(
        ({ name, keyField, layout }) =>
          `${quote(name)}: row[${quote(keyField)}] === null ? null : ${model(layout)}`
      )
    ].join(', ')
    const literal =
      layout.columns === undefined ? `Object.assign(own(row), { ${fields} })` : `{ ${fields} }`
    return layout.deferred.reduce(
      (source, relation) =>
        `wait(waiting, deferred[${deferred.push(relation) - 1}], row, ${source})`,
      literal
    )
  }

  const source = `return (row, waiting) => (${model(root)})`
  // eslint-disable-next-line no-new-func
  const factory =
    factories.get(source) ??
    factories.set(source, new Function('own', 'wait', 'deferred', source) as never)
  return factory(ownColumns, wait, deferred)
}

function ownColumns(row: Row): Row {
  const columns: Row = {}
  for (const name in row) if (!MADE_UP.test(name)) columns[name] = row[name]
  return columns
}

function wait(waiting: Waiting, deferred: Deferred, row: Row, model: Row): Row {
  if (!waiting.has(deferred)) waiting.set(deferred, [])
  waiting.get(deferred)!.push({ model, link: row[deferred.field] })
  return model
}
