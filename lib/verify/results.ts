import type { StepFailure, StepName } from './report.js'

/** What is known so far about the steps of one contract, by their names. */
export class Results {
  readonly tried = new Set<string>()
  readonly failures = new Map<string, Omit<StepFailure, keyof StepName>>()
  readonly #skipped = new Map<string, string>()
  readonly #gaps = new Map<string, string>()

  /** Notes why one source has no values for a step. Another source may still have some. */
  skip(step: string, reason: string): void {
    if (!this.#skipped.has(step)) this.#skipped.set(step, reason)
  }

  /** Notes something that was left out, however many other values the step gets. */
  addGap(step: string, reason: string): void {
    if (!this.#gaps.has(step)) this.#gaps.set(step, reason)
  }

  /** The steps that were not tried in full, each with the reason. A failure says enough. */
  untried(): Array<[step: string, reason: string]> {
    const skipped = [...this.#skipped].filter(([step]) => !this.tried.has(step))
    const reasons = new Map([...skipped, ...this.#gaps])
    return [...reasons].filter(([step]) => !this.failures.has(step))
  }
}
