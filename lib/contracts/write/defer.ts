import { Deferred, type Walk } from '../load/deferred.js'
import { memoize } from '../schema/graph.js'
import { waitsForLoad, type ContractShape, type Shape } from '../schema/shape.js'
import { walk, type Visitor } from '../schema/walk.js'
import { throwTooDeep, toInvalidReply, underKey } from './invalid-value.js'

export interface DeferOptions {
  /** What errors call the reply. */
  readonly owner: string
  /** Picks the models that are not mapped, and so not loaded for. */
  readonly skips?: (shape: ContractShape, model: unknown) => boolean
}

/** Makes the walk that finds the outermost contracts which wait for a `load`. */
export function createDefer(root: Shape, options: DeferOptions): Walk {
  if (!waitsForLoad(root)) return deferNothing
  const walkWithin = memoize(({ target, use }: ContractShape) =>
    createDefer(target, { ...options, owner: use.contract.name })
  )

  return (value, found, version) => {
    const visitor: Visitor = {
      direction: 'output',
      dropsAbsentFields: false,
      isRelevant: waitsForLoad,
      atKey: underKey,
      tooDeep: throwTooDeep,
      atContract(shape, model) {
        if (options.skips?.(shape, model)) return model
        const { contract, definition } = shape.use
        const deferred = new Deferred(contract, definition, model, walkWithin(shape))
        found.push(deferred)
        return deferred
      }
    }
    try {
      return walk(root, value, visitor)
    } catch (error) {
      throw toInvalidReply(error, options.owner, version)
    }
  }
}

const deferNothing: Walk = (value) => value
