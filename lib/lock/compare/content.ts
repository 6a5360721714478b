import type { OpenApiContent } from '../../../types/openapi.js'
import { finding, type Finding } from './findings.js'
import { align } from './keywords.js'
import type { Schemas } from './schemas.js'

/** Compares two bodies, media type by media type. */
export function compareContent(
  schemas: Schemas,
  before: OpenApiContent,
  after: OpenApiContent
): Finding[] {
  const [old, current] = [before, after].map(
    (content) =>
      new Map(Object.entries(content).map(([type, media]) => [type.toLowerCase(), media]))
  )
  const types = align(old!, current!)
  if (old!.size === 1 && current!.size === 1 && types.length === 2) {
    const [[from, media], [to, , other]] = types as [(typeof types)[0], (typeof types)[0]]
    return [
      finding('breaking', 'existence', `changed its media type from ${from} to ${to}`),
      ...schemas.compare(media!.schema, other!.schema)
    ]
  }
  return types.flatMap(([type, from, to]) => {
    if (from === undefined) return [finding('compatible', 'existence', `can now be ${type}`)]
    if (to === undefined) return [finding('breaking', 'existence', `can no longer be ${type}`)]
    return schemas
      .compare(from.schema, to.schema)
      .map((found) =>
        old!.size > 1 ? { ...found, reason: `${found.reason} (in ${type})` } : found
      )
  })
}
