import { createRequire } from 'node:module'
import { FastCheckMissing } from '../../errors/lock.js'
import { runInApp } from '../app/load.js'
import type { Call } from '../arguments.js'
import { annotateSteps } from '../print/github.js'
import { printSteps, printStepsVerdict } from '../print/steps.js'
import { EXIT_CODES, printJson, type Terminal } from '../terminal.js'

export async function verify(call: Call, { stdout, stderr }: Terminal): Promise<number> {
  assertFastCheckInstalled()
  const { seed, runs } = call
  const report = await runInApp(call, 'verify', { seed, runs }, stderr)

  if (call.format === 'json') {
    stdout.write(printJson(report))
  } else {
    const steps = call.format === 'github' ? annotateSteps(report, call.app) : printSteps(report)
    stdout.write(steps + printStepsVerdict(report))
  }
  return report.ok ? EXIT_CODES.done : EXIT_CODES.broken
}

function assertFastCheckInstalled(): void {
  try {
    createRequire(import.meta.url).resolve('fast-check')
  } catch {
    throw new FastCheckMissing()
  }
}
