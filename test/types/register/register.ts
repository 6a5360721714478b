// A program of its own, since Register retypes every route in it. test/contracts/types.test.ts compiles it.
import Fastify from 'fastify'
import { defineApi } from 'fastify-laniakea'

export const api = defineApi({ versions: ['v1', 'v2'] })

declare module 'fastify-laniakea' {
  interface Register {
    api: typeof api
  }
}

const app = Fastify()

app.get('/', { version: { since: 'v1' } }, async (request) => {
  const version: 'v1' | 'v2' = request.apiVersion
  // @ts-expect-error it may be v2
  const first: 'v1' = request.apiVersion
  // @ts-expect-error no such version
  return request.apiVersion === 'v3' ? first : version
})

// @ts-expect-error no such version
app.get('/', { version: 'v3' }, async () => '')
// @ts-expect-error no such version
app.route({ method: 'GET', url: '/', version: { until: 'v0' }, handler: async () => '' })
