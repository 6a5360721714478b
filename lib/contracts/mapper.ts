import type { MapContext } from '../../types/contracts.js'
import type { Direction } from './contract.js'
import type { Walk } from './load/deferred.js'
import { tooDeep } from './read/depth.js'
import { createToModel, refusedAt } from './read/steps.js'
import { shapeNeedsMapping } from './schema/mapping.js'
import { waitsForLoad, wireShape, type ContractShape, type Shape } from './schema/shape.js'
import { walk, type Visitor } from './schema/walk.js'
import { createDefer } from './write/defer.js'
import { inContract, throwTooDeep, toInvalidReply, underKey } from './write/invalid-value.js'
import { toWireValue } from './write/steps.js'

/**
 * Applies the steps of the contracts in a value and nothing else, for the versions that leave
 * validating and serializing to Fastify.
 */
export interface Mapper {
  /** Gives the model of a valid input, or the wire value of an output's model. */
  map(value: unknown, context: MapContext): unknown
  /** Whether an input needs `loadInput` after `map`, or an output `loadOutput` before it. */
  readonly loads: boolean
  readonly defer: Walk
}

export function createMapper(shape: Shape, direction: Direction, owner: string): Mapper {
  return {
    map: (value, context) =>
      direction === 'input'
        ? mapInput(shape, value, context)
        : mapOutput(shape, value, context, owner),
    loads: waitsForLoad(shape),
    defer: createDefer(shape, { owner, skips: isMissingModel })
  }
}

/** An outer step gets the models of the inner contracts, so those come first. */
function mapInput(root: Shape, value: unknown, context: MapContext): unknown {
  const visitor: Visitor = {
    direction: 'input',
    dropsAbsentFields: true,
    isRelevant: shapeNeedsMapping,
    atKey: refusedAt,
    tooDeep() {
      throw tooDeep()
    },
    atContract(shape, sent, depth) {
      if (sent === undefined) return sent
      const wire = walk(shape.target, sent, visitor, depth)
      const toModel = createToModel(shape)
      return toModel === undefined ? wire : toModel(wire, context)
    }
  }
  return walk(root, value, visitor)
}

/** An outer step gives the models of the inner contracts, so it comes first. */
function mapOutput(root: Shape, value: unknown, context: MapContext, owner: string): unknown {
  const visitor: Visitor = {
    direction: 'output',
    dropsAbsentFields: true,
    isRelevant: shapeNeedsMapping,
    atKey: underKey,
    tooDeep: throwTooDeep,
    atContract(shape, model, depth) {
      if (isMissingModel(shape, model)) return model
      try {
        return walk(shape.target, toWireValue(shape.use, model, context), visitor, depth)
      } catch (error) {
        throw inContract(error, shape.use.contract.name)
      }
    }
  }
  try {
    return walk(root, value, visitor)
  } catch (error) {
    throw toInvalidReply(error, owner, context.version)
  }
}

/** Fastify writes something for a null where an object or a list belongs, but a map would throw. */
function isMissingModel(shape: ContractShape, model: unknown): boolean {
  if (model === undefined) return true
  return model === null && ['object', 'array'].includes(wireShape(shape).kind)
}
