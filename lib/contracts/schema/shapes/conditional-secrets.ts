// A condition can hide a field of its own object. It cannot change the shape of a value that is
// declared outside it, so a `writeOnly` further in would be ignored without a word.
import { IgnoredWriteOnly } from '../../../errors/schemas.js'
import { createSearch, memoize, reachedFrom } from '../graph.js'
import { childrenOf, objectsAmong, partsOf, type ResolvedObject } from '../resolved.js'
import type { ArrayShape, ObjectShape } from '../shape.js'
import type { ShapeContext } from './context.js'
import { collect, schemasByName } from './intersection.js'

const findMark = createSearch(childrenOf, (schema: ResolvedObject) =>
  schema.writeOnly === true ? schema : undefined
)
const warnedOwnersOf = memoize((_context: ShapeContext) => new Set<string>())

/** Warns if a condition among the `parts` of an output marks what `shape` still sends. */
export function warnOfIgnoredWriteOnly(
  shape: ObjectShape | ArrayShape,
  parts: ResolvedObject[],
  context: ShapeContext
): void {
  if (context.direction !== 'output') return
  const conditional = reachedFrom(parts.flatMap(conditionalPartsOf), conditionalPartsOf)
  if (conditional.length === 0) return

  const sentNames = [...schemasByName(parts, 'properties').keys()].filter(
    (name) => shape.kind === 'object' && !shape.hidden.has(name)
  )
  const marked = innerSchemasOf(conditional, shape, sentNames).filter(findMark)
  if (marked.length === 0) return

  const honoured = new Set(reachedFrom(innerSchemasOf(parts, shape, sentNames), childrenOf))
  const isIgnored = (schema: ResolvedObject): boolean =>
    schema.writeOnly === true && !honoured.has(schema)
  const warned = warnedOwnersOf(context)
  if (warned.has(context.owner) || !reachedFrom(marked, childrenOf).some(isIgnored)) return
  warned.add(context.owner)
  IgnoredWriteOnly(context.owner)
}

function conditionalPartsOf(part: ResolvedObject): ResolvedObject[] {
  return partsOf([part.then, part.else, ...Object.values(part.dependencies ?? {})])
}

/** What `parts` say of the items, of the named fields, and of the extra fields that are sent. */
function innerSchemasOf(
  parts: ResolvedObject[],
  shape: ObjectShape | ArrayShape,
  names: string[]
): ResolvedObject[] {
  if (shape.kind === 'array') {
    return objectsAmong([collect(parts, 'items'), collect(parts, 'additionalItems')].flat(2))
  }
  const byName = schemasByName(parts, 'properties')
  const fields = names.flatMap((name) => byName.get(name) ?? [])
  const sendsExtras = shape.extra !== undefined || shape.patterns.length > 0
  if (!sendsExtras) return objectsAmong(fields)
  const patterns = [...schemasByName(parts, 'patternProperties').values()].flat()
  return objectsAmong([...fields, ...patterns, ...collect(parts, 'additionalProperties')])
}
