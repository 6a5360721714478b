// The router captures the version in a path as a parameter, which handlers do not see.
import { insertSegment } from '../urls/text.js'

export const VERSION_PARAMETER = 'apiVersion'
export const VERSION_SEGMENT = `:${VERSION_PARAMETER}`

export function withVersionSegment(pattern: string, depth: number): string {
  return insertSegment(pattern, depth, VERSION_SEGMENT)
}

/** Inherits nothing, like the router's own, and is faster to make than `Object.create(null)`. */
export class Params {
  [name: string]: string | undefined
}
Object.setPrototypeOf(Params.prototype, null)
Reflect.deleteProperty(Params.prototype, 'constructor')

/** A copy is far cheaper than `delete`. */
export function withoutVersionParameter(captured: Params): Params {
  const params = new Params()
  for (const name in captured) {
    if (name !== VERSION_PARAMETER) params[name] = captured[name]
  }
  return params
}
