// A report is plain JSON, so that it can leave the process in which the app was loaded.

export interface VerifyOptions {
  readonly seed: number
  /** How many values each step is given. */
  readonly runs: number
}

/** Names one `map` or `migrate`. */
export interface StepName {
  api: string
  /** `input NewParcel` */
  contract: string
  /** `migrate from v1 to v2`, or `map of v2`. */
  step: string
}

export interface StepFailure extends StepName {
  /** The version that was being served. */
  version: string
  /** The smallest value that was found to fail. */
  value: unknown
  /** Where the value is from: `the schema of v1`, or `the example lamp`. */
  source: string
  problem: string
}

export interface UntriedStep extends StepName {
  reason: string
}

export interface VerifyReport {
  ok: boolean
  seed: number
  /** How many steps ran on at least one value. */
  tried: number
  failures: StepFailure[]
  untried: UntriedStep[]
}
