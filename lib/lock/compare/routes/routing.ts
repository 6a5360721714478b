// Which requests reach a route at all.
import type { OpenApiOperation } from '../../../../types/openapi.js'
import { lockExtensionOf } from '../../../openapi/lock-extension.js'
import { alignRecords, type Aligned } from '../align.js'
import { addition, finding, type Finding } from '../findings.js'
import { comparePatterns } from '../schemas/limits.js'
import { compareSunsets } from '../sunsets.js'
import { constraintsOf, hasWildcard, pathParametersOf, type Endpoint } from './endpoints.js'

export function compareRouting(before: OpenApiOperation, after: OpenApiOperation): Finding[] {
  const old = lockExtensionOf(before)
  const current = lockExtensionOf(after)
  return [
    ...compareSunsets(old.sunset, current.sunset),
    ...alignRecords(old.constraints, current.constraints).flatMap(compareConstraint),
    ...compareHead(old.head !== false, current.head !== false)
  ]
}

/** The router prefers the route with more constraints, and tries a wildcard last. */
export function reportNewRoute(added: Endpoint, siblings: readonly Endpoint[]): Finding {
  const constraints = constraintsOf(added)
  const mayTakeRequests = siblings.some((sibling) => {
    const isTriedLater = hasWildcard(added) && !hasWildcard(sibling)
    return !isTriedLater && constraintsOf(sibling).every((one) => constraints.includes(one))
  })
  if (!mayTakeRequests) return addition('request', false)
  return finding('warning', 'existence', 'is new, and may take requests from a locked route')
}

/** The router tests the text of a segment, whatever type its schema then gives it. */
export function compareRouterPatterns(before: Endpoint, after: Endpoint): Finding[] {
  function patternsAt({ operation }: Endpoint, position: number): string[] {
    const pattern = lockExtensionOf(operation).patterns?.[position]
    return pattern === undefined ? [] : [pattern]
  }

  return pathParametersOf(before).flatMap((field, position) =>
    comparePatterns('request', patternsAt(before, position), patternsAt(after, position)).map(
      (found) => ({ ...found, field })
    )
  )
}

export function compareWildcards(before: Endpoint, after: Endpoint): Finding[] {
  if (hasWildcard(before) === hasWildcard(after)) return []
  const name = pathParametersOf(before).at(-1)
  if (hasWildcard(after)) {
    return [finding('compatible', 'pattern', 'now takes several segments', name)]
  }
  return [finding('breaking', 'pattern', 'no longer takes several segments', name)]
}

function compareHead(before: boolean, after: boolean): Finding[] {
  if (before === after) return []
  if (after) return [finding('compatible', 'existence', 'now answers HEAD')]
  return [finding('breaking', 'existence', 'no longer answers HEAD')]
}

function compareConstraint({ key: name, before, after }: Aligned<string>): Finding[] {
  if (before === after) return []
  if (before === undefined) {
    return [finding('breaking', 'existence', `now has the constraint ${name} ${after}`)]
  }
  if (after === undefined) {
    return [finding('compatible', 'existence', `no longer has the constraint ${name} ${before}`)]
  }

  const reason = `changed its constraint ${name} from ${before} to ${after}`
  // Only a host that is not a regular expression is known to be matched exactly.
  const isExact = name === 'host' && !before.startsWith('/') && !after.startsWith('/')
  if (isExact) return [finding('breaking', 'existence', reason)]
  return [finding('warning', 'other', `${reason}, which cannot be judged`)]
}
