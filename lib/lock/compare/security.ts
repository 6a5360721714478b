import type { OpenApiDocument, OpenApiOperation } from '../../../types/openapi.js'
import { finding, type Finding } from './findings.js'

/** One way to be let in: the scopes needed of each credential. */
type Way = Map<string, string[]>

/** Whoever was let in must still be. */
export function compareSecurity(before: Way[], after: Way[]): Finding[] {
  const opens = (held: Way, needed: Way): boolean =>
    [...needed].every(
      ([credential, scopes]) =>
        held.has(credential) && scopes.every((scope) => held.get(credential)!.includes(scope))
    )
  const shutOut = (some: Way[], others: Way[]): Way[] =>
    some.filter((held) => !others.some((needed) => opens(held, needed)))
  const lost = shutOut(before, after)
  return lost.length > 0
    ? lost.map((way) =>
        finding(
          'breaking',
          'security',
          `can no longer be called with ${describe(way)}; it takes ${after.map(describe).join(', or ')}`
        )
      )
    : shutOut(after, before).map((way) =>
        finding('compatible', 'security', `can now be called with ${describe(way)}`)
      )
}

export function waysInto(document: OpenApiDocument, operation: OpenApiOperation): Way[] {
  const requirements = operation.security ?? document.security ?? []
  return (requirements.length === 0 ? [{}] : requirements).map(
    (requirement) =>
      new Map(
        Object.entries<string[]>(requirement).map(([name, scopes]) => [
          credentialOf(name, document.components.securitySchemes?.[name]),
          scopes
        ])
      )
  )
}

/** A scheme as a client knows it, which is not by its name in the document. */
function credentialOf(
  key: string,
  definition: { type?: string; scheme?: string; in?: string; name?: string } = {}
): string {
  const { type = key, scheme, in: place, name } = definition
  if (type === 'http') return `${scheme?.toLowerCase()} authentication`
  return type === 'apiKey'
    ? `a key in the ${place} ${place === 'header' ? name?.toLowerCase() : name}`
    : type
}

function describe(way: Way): string {
  return (
    [...way]
      .map(([credential, scopes]) =>
        scopes.length === 0 ? credential : `${credential} (${scopes.join(', ')})`
      )
      .join(' and ') || 'no credentials'
  )
}
