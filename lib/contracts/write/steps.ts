import type { MapContext } from '../../../types/contracts.js'
import { Deferred } from '../load/deferred.js'
import type { Use } from '../schema/resolved.js'
import { throwPromised } from './invalid-value.js'

/** Turns a contract's model into its wire value. The steps of a `Deferred` have run already. */
export function toWireValue({ definition }: Use, model: unknown, context: MapContext): unknown {
  if (model instanceof Deferred) return model.value
  let value = model
  if (value instanceof Promise) throwPromised(value)
  for (const step of definition.steps) {
    value = step(value, context)
    if (value instanceof Promise) throwPromised(value)
  }
  return value
}
