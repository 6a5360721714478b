import type { OperationNode } from 'kysely'
import type { Hook } from '../../table.js'
import { addTokens, type Token } from './fingerprint.js'
import { withSlots } from './slots.js'

interface HookResult {
  readonly hook: Hook
  readonly node: OperationNode
  /** Where its bound values start among the statement's. */
  readonly firstValue: number
}

/**
 * What the hooks of one statement gave for one request. Each runs once, however often it is used.
 */
export class HookResults {
  /** Of all results so far, in order. */
  readonly tokens: Token[] = []
  readonly #results: HookResult[] = []
  readonly #context: unknown
  readonly #values: unknown[]

  /** The values that the hooks bind are added to `values`. */
  constructor(context: unknown, values: unknown[]) {
    this.#context = context
    this.#values = values
  }

  get hooks(): Hook[] {
    return this.#results.map((result) => result.hook)
  }

  run(hook: Hook): HookResult {
    const result = { hook, node: hook.run(this.#context), firstValue: this.#values.length }
    addTokens(result.node, this.tokens, this.#values)
    this.#results.push(result)
    return result
  }

  /** A hook's SQL, with slots in place of its values. */
  templateOf(hook: Hook): OperationNode {
    const result = this.#results.find((result) => result.hook === hook) ?? this.run(hook)
    return withSlots(result.node, result.firstValue)
  }
}
