import { InvalidLoad } from '../../errors/contracts.js'
import { InvalidDefinition } from '../../errors/core.js'
import type { MapContext } from '../../../types/contracts.js'
import type { Definition } from '../contract.js'
import type { Load } from '../step.js'
import type { Deferred } from './deferred.js'

/** Gives the error to throw for what a `map` or `migrate` threw. */
export type ExplainError = (error: unknown, deferred: Deferred) => unknown

/**
 * Runs the steps of one level of nesting. Each `load` is called once, with all of its values.
 * Contracts take turns, since their loads may share one connection or transaction.
 */
export async function runLevel(
  level: readonly Deferred[],
  context: MapContext,
  explain: ExplainError
): Promise<void> {
  for (const [{ chain }, batch] of groupByDefinition(level)) {
    for (const { step, load } of chain) {
      if (step === undefined) continue
      const results = load === undefined ? undefined : await callLoad(load, batch, context)
      batch.forEach((deferred, index) => {
        try {
          deferred.value = step(deferred.value, context, results?.[index])
        } catch (error) {
          throw explain(error, deferred)
        }
        assertNoPromise(deferred, context)
      })
    }
  }
}

type Batch = [Deferred, ...Deferred[]]

function groupByDefinition(level: readonly Deferred[]): Map<Definition, Batch> {
  const batches = new Map<Definition, Batch>()
  for (const deferred of level) {
    const batch = batches.get(deferred.definition)
    if (batch === undefined) batches.set(deferred.definition, [deferred])
    else batch.push(deferred)
  }
  return batches
}

async function callLoad(load: Load, batch: Batch, context: MapContext): Promise<unknown[]> {
  const values = batch.map((deferred) => deferred.value)
  const results = await load(values, context)
  if (Array.isArray(results) && results.length === batch.length) return results

  const given = Array.isArray(results) ? results.length : 'no list'
  throw new InvalidLoad(
    batch[0].contract.name,
    context.version,
    `load must give one result for each value, in order. It got ${batch.length}, and gave ${given}`
  )
}

function assertNoPromise({ contract, value }: Deferred, context: MapContext): void {
  if (!(value instanceof Promise)) return
  value.catch(() => {})
  throw new InvalidDefinition(
    contract.name,
    context.version,
    'map and migrate must not return a promise'
  )
}
