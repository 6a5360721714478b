import type { FastifySchema, RouteOptions } from 'fastify'

/** Makes a route's schema when it is first read. Many processes never build the document. */
export function setLazySchema(options: RouteOptions, make: () => FastifySchema): void {
  let schema: FastifySchema | undefined
  Object.defineProperty(options, 'schema', {
    configurable: true,
    enumerable: true,
    get: () => (schema ??= make()),
    set(replacement: FastifySchema) {
      schema = replacement
    }
  })
}
