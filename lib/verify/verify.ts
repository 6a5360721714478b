import type { FastifyInstance } from 'fastify'
import { requireApis } from '../lock/snapshot/apis.js'
import { findContractUses, siteOf, tokenOf } from '../lock/snapshot/contracts.js'
import { planInputTrials } from './plan/inputs.js'
import { planOutputTrials } from './plan/outputs.js'
import type { VerifyOptions, VerifyReport } from './report.js'
import { Results } from './results.js'
import { search } from './search.js'
import { nameOfStep } from './steps.js'
import type { Subject } from './subject.js'
import type { Trial } from './trial.js'
import { explainSchemaError } from './validate.js'

/**
 * Tries each `map` and `migrate` of an app that is ready. `onProgress` is told of each contract
 * before it is tried, so that a step that never returns can be named.
 */
export async function verifyApp(
  app: FastifyInstance,
  options: VerifyOptions,
  onProgress: (contract: string) => Promise<void> = async () => {}
): Promise<VerifyReport> {
  const report: VerifyReport = { ok: true, seed: options.seed, tried: 0, failures: [], untried: [] }

  for (const { id, runtime } of requireApis(app)) {
    const { compiler, contracts, versions } = runtime.api
    const uses = findContractUses(runtime)
    for (const contract of contracts) {
      // The steps of settings are the package's own.
      if (contract.declaredBy === 'settings') continue
      await onProgress(tokenOf(contract))
      const subjects = versions.live.flatMap((version): Subject[] => {
        const site = siteOf(runtime, uses, contract, version)
        return site === undefined ? [] : [{ compiler, contract, version, site }]
      })
      addResults(report, id, tokenOf(contract), await verifyContract(subjects, options))
    }
  }
  report.ok = report.failures.length === 0
  return report
}

async function verifyContract(
  subjects: readonly Subject[],
  options: VerifyOptions
): Promise<Results> {
  const results = new Results()
  const done = new Set<string>()
  for (const subject of subjects) {
    for (const trial of planTrials(subject, results)) {
      // Versions that share a definition mostly share its trials.
      if (done.has(trial.key)) continue
      done.add(trial.key)
      await search(trial, options, results)
    }
  }
  return results
}

function planTrials(subject: Subject, results: Results): Trial[] {
  const { contract, version } = subject
  try {
    const plan = contract.direction === 'input' ? planInputTrials : planOutputTrials
    return plan(subject, results)
  } catch (error) {
    // Boot has not compiled a contract that no route uses. It must not stop the others' trials.
    const reason = `its schema cannot be compiled (${explainSchemaError(error)})`
    const { chain } = contract.definitions.get(version)
    for (const definition of chain) results.skip(nameOfStep(contract, definition), reason)
    return []
  }
}

function addResults(report: VerifyReport, api: string, contract: string, results: Results): void {
  report.tried += results.tried.size
  for (const [step, failure] of results.failures) {
    report.failures.push({ api, contract, step, ...failure })
  }
  for (const [step, reason] of results.untried()) {
    report.untried.push({ api, contract, step, reason })
  }
}
