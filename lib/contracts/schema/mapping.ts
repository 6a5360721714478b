import { createSearch } from './graph.js'
import { ABSENT_FIELDS, childrenOf, type ResolvedSchema, type Use } from './resolved.js'
import { innerShapesOf, isContract, type Shape } from './shape.js'

// Whether anything stands between a model and its wire value: a step, a library's validation, or a
// field that the version does not have.

function hasWork({ definition, contract }: Use): boolean {
  const validates = contract.direction === 'input' && definition.validate !== undefined
  return definition.steps.length > 0 || validates
}

const findInSchema = createSearch(childrenOf, (schema) => {
  const use = schema.$ref?.use
  return schema[ABSENT_FIELDS] ?? (use !== undefined && hasWork(use) ? use : undefined)
})

const findInShape = createSearch(innerShapesOf, (shape) => {
  if (isContract(shape)) return hasWork(shape.use) ? shape : undefined
  if (shape.kind !== 'object') return undefined
  return [...shape.hidden.values()].some(({ reason }) => reason === 'absent') ? shape : undefined
})

export function schemaNeedsMapping(schema: ResolvedSchema): boolean {
  return typeof schema !== 'boolean' && findInSchema(schema) !== undefined
}

export function shapeNeedsMapping(shape: Shape): boolean {
  return shape.kind !== 'scalar' && findInShape(shape) !== undefined
}
