import { createSearch, reachedFrom } from '../schema/graph.js'
import type { ObjectShape, Shape } from '../schema/shape.js'

/**
 * The path of an optional field that gets a default when a request leaves it out, if there is one.
 * Lists are not searched: a request replaces a list as a whole, so a default there wipes nothing.
 */
export function findFilledDefault(root: Shape): string | undefined {
  const paths = new Map(objectsOf(root).map((object) => [object, '']))
  for (const [object, path] of paths) {
    if (findDefaultBelow(object) === undefined) continue
    const name = defaultedFieldOf(object)
    if (name !== undefined) return path + name
    for (const [key, field] of object.fields) {
      for (const inner of objectsOf(field.shape)) {
        if (!paths.has(inner)) paths.set(inner, `${path}${key}/`)
      }
    }
  }
  return undefined
}

/** Spares each route a search of the shared schemas that have no such field. */
const findDefaultBelow = createSearch(
  (object: ObjectShape) => [...object.fields.values()].flatMap(({ shape }) => objectsOf(shape)),
  defaultedFieldOf
)

/** The objects that a value can be, behind any unions, references and contracts. */
function objectsOf(shape: Shape): ObjectShape[] {
  return reachedFrom([shape], alternativesOf).filter((one) => one.kind === 'object')
}

function alternativesOf(shape: Shape): Shape[] {
  if (shape.kind === 'union') return shape.branches.map((branch) => branch.shape)
  if (shape.kind !== 'reference') return []
  // The package's own input for settings replaces each one whole, so a default there wipes nothing.
  return shape.use?.definition.intercept === undefined ? [shape.target] : []
}

function defaultedFieldOf({ fields, hidden }: ObjectShape): string | undefined {
  for (const [name, field] of fields) {
    const sources = [field, ...(field.cases ?? field.defaults ?? [])]
    if (!field.required && sources.some((source) => source.default !== undefined)) return name
  }
  return [...hidden].find(([, field]) => field.default !== undefined)?.[0]
}
