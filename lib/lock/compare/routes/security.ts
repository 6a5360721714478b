import type { OpenApiDocument, OpenApiOperation } from '../../../../types/openapi.js'
import { finding, type Finding } from '../findings.js'

/** One way to be let in: each credential that it takes, with its scopes. */
type Credentials = ReadonlyMap<string, readonly string[]>

interface SecurityScheme {
  type?: string
  scheme?: string
  in?: string
  name?: string
}

/** Whoever was let in must still be. */
export function compareSecurity(before: Credentials[], after: Credentials[]): Finding[] {
  const lost = refusedBy(after, before)
  if (lost.length > 0) {
    const needed = after.map(describe).join(', or ')
    return lost.map((held) => {
      const reason = `can no longer be called with ${describe(held)}; it takes ${needed}`
      return finding('breaking', 'security', reason)
    })
  }
  return refusedBy(before, after).map((held) =>
    finding('compatible', 'security', `can now be called with ${describe(held)}`)
  )
}

/** The ways to be let in to an operation. Any one of them is enough. */
export function credentialsFor(
  document: OpenApiDocument,
  operation: OpenApiOperation
): Credentials[] {
  const requirements = operation.security ?? document.security ?? []
  if (requirements.length === 0) return [new Map()]

  const { securitySchemes = {} } = document.components
  return requirements.map((requirement) => {
    const credentials = new Map<string, string[]>()
    for (const [name, scopes] of Object.entries(requirement)) {
      credentials.set(describeScheme(name, securitySchemes[name]), scopes)
    }
    return credentials
  })
}

function refusedBy(accepted: Credentials[], held: Credentials[]): Credentials[] {
  return held.filter((one) => !accepted.some((needed) => isEnough(one, needed)))
}

function isEnough(held: Credentials, needed: Credentials): boolean {
  return [...needed].every(([credential, scopes]) => {
    const heldScopes = held.get(credential)
    return heldScopes !== undefined && scopes.every((scope) => heldScopes.includes(scope))
  })
}

/** A client knows a scheme by what it sends, and not by its name in the document. */
function describeScheme(key: string, definition: SecurityScheme = {}): string {
  const { type = key, scheme, in: place, name } = definition
  if (type === 'http') return `${scheme?.toLowerCase()} authentication`
  if (type !== 'apiKey') return type
  return `a key in the ${place} ${place === 'header' ? name?.toLowerCase() : name}`
}

function describe(credentials: Credentials): string {
  const parts = [...credentials].map(([credential, scopes]) =>
    scopes.length === 0 ? credential : `${credential} (${scopes.join(', ')})`
  )
  return parts.join(' and ') || 'no credentials'
}
