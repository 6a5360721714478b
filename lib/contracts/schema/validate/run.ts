import { ValueIds } from './equality.js'
import { join, MAX_ISSUES, type Failure } from './failure.js'

/** Checks one keyword, or a few that belong together. `parent` and `key` say where the value is. */
export interface Check {
  (value: unknown, run: Run, parent?: unknown, key?: string | number): Failure | undefined
  /** Set on a check of the app's own, which may assume that the checks before it have passed. */
  needsValidValue?: boolean
}

/** What it takes to validate one schema, with those that it joins by `$ref` and `allOf`. */
export interface Checklist {
  readonly checks: readonly Check[]
  /** Whether any check applies a subschema. */
  readonly hasSubschemas: boolean
  /** How many of its subschemas can reach one and the same part of the value. */
  readonly passes: number
}

/** A schema's checklist, made when a value first reaches the schema. */
export class Validator {
  checklist: Checklist | undefined
  readonly #compile: () => Checklist

  constructor(compile: () => Checklist) {
    this.#compile = compile
  }

  compile(): Checklist {
    return (this.checklist ??= this.#compile())
  }
}

/**
 * The state of validating one value.
 *
 * Where several subschemas can reach the same part of a value, as the branches of a union can,
 * each result is remembered. That keeps the work linear in the size of the value.
 */
export class Run {
  readonly root: unknown
  readonly collectsAll: boolean
  /** Above zero while results are remembered. */
  overlaps = 0
  /** Above zero within a subschema that the value may fail: a branch, or the test of a keyword. */
  trials = 0
  /** Whether the value is a copy, in which validation may fill defaults. */
  fillsDefaults = false
  #results: Map<Checklist, Map<unknown, Failure | undefined>> | undefined
  #ids: ValueIds | undefined

  constructor(root: unknown, collectsAll = false) {
    this.root = root
    this.collectsAll = collectsAll
  }

  get ids(): ValueIds {
    return (this.#ids ??= new ValueIds())
  }

  resultsOf(checklist: Checklist): Map<unknown, Failure | undefined> {
    this.#results ??= new Map()
    let results = this.#results.get(checklist)
    if (results === undefined) {
      results = new Map()
      this.#results.set(checklist, results)
    }
    return results
  }

  /** Whether there is no point in looking for more than `failure`. */
  isEnough(failure: Failure): boolean {
    return !this.collectsAll || failure.count >= MAX_ISSUES
  }

  /** Tests a value that may be tested again in this run. */
  fits(validator: Validator, value: unknown): boolean {
    this.overlaps++
    this.trials++
    const failure = validate(validator, value, this)
    this.trials--
    this.overlaps--
    return failure === undefined
  }
}

export function validate(
  validator: Validator,
  value: unknown,
  run: Run,
  parent?: unknown,
  key?: string | number
): Failure | undefined {
  const checklist = validator.checklist ?? validator.compile()
  const results = run.overlaps > 0 && checklist.hasSubschemas ? run.resultsOf(checklist) : undefined
  if (results?.has(value)) return results.get(value)

  if (checklist.passes > 1) run.overlaps++
  let failure: Failure | undefined
  // Deep values need small stack frames, and an iterator would double this one.
  for (let index = 0; index < checklist.checks.length; index++) {
    const check = checklist.checks[index] as Check
    if (failure !== undefined && check.needsValidValue) continue
    const found = check(value, run, parent, key)
    if (found === undefined) continue
    failure = join(failure, found)
    if (run.isEnough(failure)) break
  }
  if (checklist.passes > 1) run.overlaps--

  results?.set(value, failure)
  return failure
}
