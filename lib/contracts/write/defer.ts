import { Deferred, type Walk } from '../load/deferred.js'
import { waitsForLoad, type Shape } from '../schema/shape.js'
import { isMissingModel, walk, type Visitor } from '../schema/walk.js'
import { throwTooDeep, toInvalidReply, underKey } from './invalid-value.js'

/** Makes the walk that finds the outermost contracts which wait for a `load`. */
export function createDefer(root: Shape, owner: string, version: string): Walk {
  return (value, found) => {
    const visitor: Visitor = {
      direction: 'output',
      dropsAbsentFields: false,
      isRelevant: waitsForLoad,
      atKey: underKey,
      tooDeep: throwTooDeep,
      atContract(shape, model) {
        if (isMissingModel(shape, model)) return model
        const { contract, definition } = shape.use
        const inner = createDefer(shape.target, contract.name, version)
        const deferred = new Deferred(contract, definition, model, inner)
        found.push(deferred)
        return deferred
      }
    }
    try {
      return walk(root, value, visitor)
    } catch (error) {
      throw toInvalidReply(error, owner, version)
    }
  }
}
