import type { OpenApiDocument, OpenApiOperation } from '../../../../types/openapi.js'
import { canonical } from '../../../openapi/canonical.js'
import { lockExtensionOf, withTwins } from '../../../openapi/lock-extension.js'
import { align } from '../align.js'

export interface Endpoint {
  readonly method: string
  readonly path: string
  readonly operation: OpenApiOperation
}

export type EndpointPair = {
  /** The other old routes with this method and shape of path. */
  readonly siblings: readonly Endpoint[]
} & (
  | { readonly before: Endpoint; readonly after: Endpoint | undefined }
  | { readonly before: undefined; readonly after: Endpoint }
)

const PATH_PARAMETER = /\{([^{}]*)\}/g

export function endpointsOf({ paths }: OpenApiDocument): Endpoint[] {
  return Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).flatMap(([method, first]) =>
      withTwins(first).map((operation) => ({ method, path, operation }))
    )
  )
}

/** A route is known by its method and the shape of its path, whatever its parameters are called. */
export function pairEndpoints(before: OpenApiDocument, after: OpenApiDocument): EndpointPair[] {
  const shapes = align(groupByShape(before), groupByShape(after))
  return shapes.flatMap((shape) => pairSiblings(shape.before ?? [], shape.after ?? []))
}

function groupByShape(document: OpenApiDocument): Map<string, Endpoint[]> {
  const groups = new Map<string, Endpoint[]>()
  for (const endpoint of endpointsOf(document)) {
    const shape = `${endpoint.method} ${endpoint.path.replace(PATH_PARAMETER, '{}')}`
    groups.set(shape, [...(groups.get(shape) ?? []), endpoint])
  }
  return groups
}

/** Routes that the router picks in the same way belong together. The rest are paired in order. */
function pairSiblings(olds: Endpoint[], currents: Endpoint[]): EndpointPair[] {
  const unpaired = [...currents]
  const routedAlike = new Map<Endpoint, Endpoint | undefined>()
  for (const old of olds) {
    const index = unpaired.findIndex((current) => routingOf(current) === routingOf(old))
    if (index >= 0) routedAlike.set(old, unpaired.splice(index, 1)[0])
  }

  const pairs = olds.map((old) => ({
    before: old,
    after: routedAlike.get(old) ?? unpaired.shift(),
    siblings: olds.filter((other) => other !== old)
  }))
  const added = unpaired.map((after) => ({ before: undefined, after, siblings: olds }))
  return [...pairs, ...added]
}

function routingOf(endpoint: Endpoint): string {
  const { constraints, patterns } = lockExtensionOf(endpoint.operation)
  return canonical([constraints, patterns, hasWildcard(endpoint)])
}

export function hasWildcard({ path }: Endpoint): boolean {
  return path.endsWith('{*}')
}

export function pathParametersOf({ path }: Endpoint): string[] {
  return [...path.matchAll(PATH_PARAMETER)].map(([, name = '']) => name)
}

/** `['host a.example']` */
export function constraintsOf({ operation }: Endpoint): string[] {
  const { constraints = {} } = lockExtensionOf(operation)
  return Object.entries(constraints).map(([name, value]) => `${name} ${value}`)
}
