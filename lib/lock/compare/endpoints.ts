import type { OpenApiDocument, OpenApiOperation } from '../../../types/openapi.js'
import { lockExtensionOf, withTwins } from '../../openapi/lock-extension.js'
import { align, canonical } from './keywords.js'

export interface Endpoint {
  method: string
  path: string
  operation: OpenApiOperation
}

export interface Pair {
  old?: Endpoint
  current?: Endpoint
  /** The other routes of the old document that have this method and shape of path. */
  rivals: Endpoint[]
}

export const PATH_PARAMETER = /\{[^{}]*\}/g

/** Of several routes with one method and shape of path, those that the router picks alike belong together, and the rest go by their order. */
export function pairEndpoints(before: OpenApiDocument, after: OpenApiDocument): Pair[] {
  return align(endpointsOf(before), endpointsOf(after)).flatMap(([, olds = [], currents = []]) => {
    const left = [...currents]
    const take = (index: number): Endpoint | undefined =>
      index < 0 ? undefined : left.splice(index, 1)[0]
    const alike = olds.map((old) =>
      take(left.findIndex((current) => routingOf(current) === routingOf(old)))
    )
    const pairs = olds.map((old, index) => ({
      old,
      current: alike[index] ?? left.shift(),
      rivals: olds.filter((other) => other !== old)
    }))
    return [...pairs, ...left.map((current) => ({ current, rivals: olds }))]
  })
}

function endpointsOf({ paths }: OpenApiDocument): Map<string, Endpoint[]> {
  const endpoints = new Map<string, Endpoint[]>()
  for (const [path, item] of Object.entries(paths)) {
    for (const [method, first] of Object.entries(item)) {
      const key = `${method} ${path.replace(PATH_PARAMETER, '{}')}`
      endpoints.set(key, [
        ...(endpoints.get(key) ?? []),
        ...withTwins(first).map((operation) => ({ method, path, operation }))
      ])
    }
  }
  return endpoints
}

export function hasWildcard({ path }: Endpoint): boolean {
  return path.endsWith('{*}')
}

function routingOf(endpoint: Endpoint): string {
  const { constraints, patterns } = lockExtensionOf(endpoint.operation)
  return canonical([constraints, patterns, hasWildcard(endpoint)])
}
