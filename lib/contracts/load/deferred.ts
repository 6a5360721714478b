import type { Contract, Definition } from '../contract.js'

/**
 * Copies a value, with a `Deferred` in the place of each outermost contract that waits for a
 * `load`. Adds those to `found`. Versions share a walk, so its errors take the name from `version`.
 */
export type Walk = (value: unknown, found: Deferred[], version: string) => unknown

/** The value of a contract whose steps wait for a `load`: its own, or that of a nested contract. */
export class Deferred {
  readonly contract: Contract
  readonly definition: Definition
  /** What the first step gets. Once the steps have run, what the last one gave. */
  value: unknown
  /** For an output: finds the contracts that wait in its wire value. */
  readonly walk: Walk | undefined
  /** For an input: false within one that has `defaults: false`. */
  fillsDefaults = true

  constructor(contract: Contract, definition: Definition, value: unknown, walk?: Walk) {
    this.contract = contract
    this.definition = definition
    this.value = value
    this.walk = walk
  }
}
