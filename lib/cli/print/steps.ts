import type { StepFailure, StepName, UntriedStep, VerifyReport } from '../../verify/report.js'

export function printSteps({ untried, failures, seed }: VerifyReport): string {
  const sections: Array<[string, string[]]> = [
    ['Not tried', untried.map(printUntried)],
    ['Failing steps', failures.map((failure) => printFailure(failure, seed))]
  ]
  return sections
    .filter(([, entries]) => entries.length > 0)
    .map(([heading, entries]) => `${heading}:\n${entries.join('\n').replace(/^/gm, '  ')}\n\n`)
    .join('')
}

export function printStepsVerdict({ tried, failures, untried, seed }: VerifyReport): string {
  return `Steps tried: ${tried}. Failing: ${failures.length}. Not tried: ${untried.length}. Seed: ${seed}.\n`
}

export function printUntried(step: UntriedStep): string {
  return `${printName(step)}: ${step.reason}`
}

export function printFailure(failure: StepFailure, seed: number): string {
  const { version, value, source, problem } = failure
  return [
    `${printName(failure)}, serving ${version}`,
    `  value: ${JSON.stringify(value)} (from ${source}, seed ${seed})`,
    `  ${problem}`
  ].join('\n')
}

function printName({ api, contract, step }: StepName): string {
  return `${api === '/' ? '' : `${api} `}${contract}, ${step}`
}
