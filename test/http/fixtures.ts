import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'

export const BOTH = { path: true, header: 'api-version' }

/** Three versions, with an input and an output that call a name `title` in v1. */
export function createShop(options = {}) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'], default: 'v3', ...options })
  const Draft = api
    .input('Draft')
    .version('v2', {
      schema: Type.Object({ name: Type.String(), count: Type.Optional(Type.Integer()) })
    })
    .version('v1', {
      schema: Type.Object({ title: Type.String() }),
      migrate: (v1) => ({ name: v1.title })
    })
  const Item = api
    .output('Item')
    .version('v2', { schema: Type.Object({ name: Type.String() }) })
    .version('v1', {
      schema: Type.Object({ title: Type.String() }),
      migrate: (v2) => ({ title: v2.name })
    })
  return { api, Draft, Item }
}

export const ROW = { name: 'a', secret: 's' }

export const version = async (request) => request.apiVersion

export function byHeader(url, name, method = 'GET') {
  return { method, url, headers: { 'api-version': name } }
}

export function preflight(url) {
  return {
    method: 'OPTIONS',
    url,
    headers: { origin: 'https://shop.example', 'access-control-request-method': 'POST' }
  }
}

/** Fastify options that log into `lines`. */
export function logInto(lines) {
  return { logger: { stream: { write: (line) => lines.push(JSON.parse(line)) } } }
}

export async function assertBodies(t, app, bodies) {
  for (const [url, expected] of Object.entries(bodies)) {
    const reply = await app.inject(url)
    t.equal(typeof expected === 'number' ? reply.statusCode : reply.body, expected, url)
  }
}
