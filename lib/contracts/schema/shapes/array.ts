import { isObject } from '../json-schema.js'
import { objectsAmong, type ResolvedObject, type ResolvedSchema } from '../resolved.js'
import type { ArrayShape } from '../shape.js'
import type { ShapeContext } from './context.js'
import { collect, hasAny } from './intersection.js'

export function arrayShape(
  parts: ResolvedObject[],
  isTypeless: boolean,
  context: ShapeContext
): ArrayShape {
  const lengths = collect(parts, 'items').map((items) => (Array.isArray(items) ? items.length : 0))
  const length = Math.max(0, ...lengths)
  const positions = Array.from({ length }, (_, index) => schemasAt(parts, index))
  const rest = schemasAt(parts, length)
  const minItems = Math.max(0, ...collect(parts, 'minItems').map(Number))
  return {
    kind: 'array',
    tuple: positions.map((schemas) => context.shapeOf(schemas)),
    tupleDefaults: positions.map((schemas) => objectsAmong(schemas)[0]?.default),
    required: Math.min(length, minItems),
    items: context.shapeOf(rest.length > 0 ? rest : unevaluatedItemsOf(parts)),
    isTypeless
  }
}

/** What each part says of the item at one position. */
function schemasAt(parts: ResolvedObject[], index: number): ResolvedSchema[] {
  return parts.flatMap(({ items, additionalItems }): ResolvedSchema[] => {
    const schema = Array.isArray(items) ? (items[index] ?? additionalItems) : items
    return schema === undefined ? [] : [schema]
  })
}

/** `unevaluatedItems` describes the rest, unless a test decides which items are left for it. */
function unevaluatedItemsOf(parts: ResolvedObject[]): ResolvedSchema[] {
  if (hasAny(parts, ['contains', 'if'])) return []
  return collect(parts, 'unevaluatedItems').filter(isObject)
}
