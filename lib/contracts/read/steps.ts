import { InvalidDefinition } from '../../errors/core.js'
import type { MapContext } from '../../../types/contracts.js'
import { Deferred } from '../load/deferred.js'
import { Refusal } from '../schema/issues.js'
import { toPointer } from '../schema/json-schema.js'
import { waitsForLoad, type ContractShape } from '../schema/shape.js'
import { shortKey } from '../schema/validate/failure.js'

export type ToModel = (wire: unknown, context: MapContext) => unknown

/** Turns a contract's valid wire value into its model. Nothing where the two are the same. */
export function createToModel(shape: ContractShape): ToModel | undefined {
  const { contract, definition, fillsDefaults } = shape.use
  const { steps, validate } = definition
  if (waitsForLoad(shape)) {
    return (wire) => Object.assign(new Deferred(contract, definition, wire), { fillsDefaults })
  }
  if (steps.length === 0 && validate === undefined) return undefined

  return (wire, context) => {
    const checked = validate?.(wire, fillsDefaults)
    if (checked?.issues !== undefined) throw new Refusal(checked.issues)
    let value = checked === undefined ? wire : checked.value
    for (const step of steps) {
      value = step(value, context)
      if (value instanceof Promise) {
        value.catch(() => {})
        const reason = 'map and migrate must not return a promise'
        throw new InvalidDefinition(contract.name, context.version, reason)
      }
    }
    return value
  }
}

/** A nested contract refuses by paths within its own value. Each holder puts its key in front. */
export function refusedAt(error: unknown, key: string | number): unknown {
  if (!(error instanceof Refusal)) return error
  const prefix = toPointer([shortKey(key)])
  return new Refusal(
    error.issues.map((issue) => ({ ...issue, instancePath: prefix + issue.instancePath }))
  )
}
