import type { CompiledQuery, SelectQueryNode } from 'kysely'
import { BoundedCache } from '../../bounded-cache.js'
import type { Hook, Order } from '../../table.js'
import type { Row } from '../../untyped.js'
import { areSameTokens, textOf, type Token } from './fingerprint.js'
import type { HookResults } from './hook-results.js'
import type { RenameRows } from './plugins.js'

/** A select with slots in place of its values. Nothing in it comes from one request. */
export interface Template<Plan> {
  /** As it is before any plugin. */
  readonly node: SelectQueryNode
  /** What it takes to read the rows. */
  readonly plan: Plan
  readonly rewriteSql: ((statement: string) => string) | undefined
  /** Present where every plugin is stateless. */
  readonly compiled: CompiledQuery<Row> | undefined
  readonly renameRows: RenameRows | undefined
}

/** The hooks that a shape of select uses. A request's own hook is known by its order's position. */
interface ShapeEntry {
  readonly id: number
  readonly hooks: ReadonlyArray<Hook | number>
  /** Hooks mostly give the same SQL as last time, and comparing is cheaper than making a key. */
  last?: { readonly tokens: readonly Token[]; readonly template: Template<unknown> }
}

const MAX_ENTRIES = 500
// Without this, a bound on the number of entries would be no bound on their memory.
const MAX_KEY_LENGTH = 32_768

export const MAX_CACHED_VALUES = 1000

function hookOf(order: Order | undefined): Hook | undefined {
  return order !== undefined && 'hook' in order.field ? order.field.hook : undefined
}

/**
 * The templates of one database. A shape decides which hooks a select uses, but a hook may give
 * other SQL each time. So a template is found by its shape and by what those hooks gave just now.
 */
export class TemplateCache {
  readonly #shapes = new BoundedCache<ShapeEntry>(MAX_ENTRIES)
  readonly #templates = new BoundedCache<Template<unknown>>(MAX_ENTRIES)
  readonly #compiled = new BoundedCache<CompiledQuery<Row>>(MAX_ENTRIES)
  #nextShapeId = 0

  /** Runs the hooks that this shape is known to use, into `results`. */
  find(
    shape: string,
    orders: readonly Order[],
    results: HookResults
  ): Template<unknown> | undefined {
    const entry = this.#shapes.get(shape)
    if (entry === undefined) return undefined

    for (const known of entry.hooks) {
      const hook = typeof known === 'number' ? hookOf(orders[known]) : known
      if (hook === undefined) return undefined
      results.run(hook)
    }
    const { tokens } = results
    if (entry.last !== undefined && areSameTokens(entry.last.tokens, tokens)) {
      return entry.last.template
    }

    const template = this.#templates.get(`${entry.id}|${textOf(tokens)}`)
    if (template !== undefined) entry.last = { tokens, template }
    return template
  }

  add(
    shape: string,
    orders: readonly Order[],
    results: HookResults,
    template: Template<unknown>
  ): void {
    const hooksText = textOf(results.tokens)
    if (shape.length + hooksText.length > MAX_KEY_LENGTH) return
    const hooks = results.hooks.map((hook) =>
      hook.isShared ? hook : orders.findIndex((order) => hookOf(order) === hook)
    )
    // A later request could not be asked for its own function in place of this one.
    if (hooks.includes(-1)) return

    let entry = this.#shapes.get(shape)
    if (entry?.hooks.length !== hooks.length) {
      entry = this.#shapes.set(shape, { id: this.#nextShapeId++, hooks })
    }
    this.#templates.set(`${entry.id}|${hooksText}`, template)
  }

  /** The SQL of what plugins with state have made of a template, by its fingerprint. */
  compiled(key: string, compile: () => CompiledQuery<Row>): CompiledQuery<Row> {
    if (key.length > MAX_KEY_LENGTH) return compile()
    return this.#compiled.get(key) ?? this.#compiled.set(key, compile())
  }
}

// Keyed by adapter, which a Kysely instance shares with its transactions.
const caches = new WeakMap<object, TemplateCache>()

export function templateCacheOf(adapter: object): TemplateCache {
  let cache = caches.get(adapter)
  if (cache === undefined) {
    cache = new TemplateCache()
    caches.set(adapter, cache)
  }
  return cache
}
