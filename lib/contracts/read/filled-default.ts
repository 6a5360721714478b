import { createSearch } from '../schema/graph.js'
import { type ObjectShape, type Shape } from '../schema/shape.js'
import { wireAlternativesOf } from '../schema/shapes/union.js'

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

function objectsOf(shape: Shape): ObjectShape[] {
  return wireAlternativesOf(shape).filter((one) => one.kind === 'object')
}

function defaultedFieldOf({ fields, hidden }: ObjectShape): string | undefined {
  for (const [name, field] of fields) {
    const sources = [field, ...(field.cases ?? field.defaults ?? [])]
    if (!field.required && sources.some((source) => source.default !== undefined)) return name
  }
  return [...hidden].find(([, field]) => field.default !== undefined)?.[0]
}
