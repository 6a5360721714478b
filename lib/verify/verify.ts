import type { FastifyInstance } from 'fastify'
import type { Contract, Definition } from '../contracts/contract.js'
import { requireApis } from '../lock/snapshot/apis.js'
import { findContractUses, siteOf, tokenOf } from '../lock/snapshot/contracts.js'
import { planTrials } from './plan.js'
import type { StepName, VerifyOptions, VerifyReport } from './report.js'
import { search, type Results } from './search.js'
import { describeStep } from './steps.js'
import type { Subject } from './subject.js'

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
      await onProgress(tokenOf(contract))
      const subjects = versions.live.flatMap((version): Subject[] => {
        const site = siteOf(uses, contract, version)
        return site === undefined ? [] : [{ compiler, contract, version, site }]
      })
      addResults(report, id, contract, verifyContract(subjects, options))
    }
  }
  report.ok = report.failures.length === 0
  return report
}

function verifyContract(subjects: readonly Subject[], options: VerifyOptions): Results {
  const results: Results = { tried: new Set(), failures: new Map(), untried: new Map() }
  const done = new Set<string>()
  for (const subject of subjects) {
    for (const trial of planTrials(subject, results.untried)) {
      // Versions that share a definition mostly share its trials.
      if (done.has(trial.key)) continue
      done.add(trial.key)
      search(trial, options, results)
    }
  }
  return results
}

function addResults(report: VerifyReport, api: string, contract: Contract, results: Results): void {
  const nameOf = (definition: Definition): StepName => ({
    api,
    contract: tokenOf(contract),
    step: describeStep(contract, definition)
  })

  report.tried += results.tried.size
  for (const [definition, failure] of results.failures) {
    report.failures.push({ ...nameOf(definition), ...failure })
  }
  for (const [definition, { reason, isPartial }] of results.untried) {
    const isCovered = results.tried.has(definition) && !isPartial
    if (isCovered || results.failures.has(definition)) continue
    report.untried.push({ ...nameOf(definition), reason })
  }
}
