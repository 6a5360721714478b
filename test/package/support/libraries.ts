// One input, with a version from each of the other schema libraries.
import assert from 'node:assert/strict'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import * as v from 'valibot'
import { z } from 'zod'

const api = defineApi({ versions: ['zod', 'valibot', 'arktype', 'literal'] })

const Greeting = api
  .input<{ name: string }>('Greeting')
  .version('zod', {
    schema: z.object({ to: z.string().trim() }),
    map: (body) => ({ name: body.to })
  })
  .version('valibot', {
    schema: toStandardJsonSchema(v.object({ to: v.string() })),
    map: (body) => ({ name: body.to.trim() })
  })
  .version('arktype', {
    schema: type({ to: 'string' }),
    map: (body) => ({ name: body.to.trim() })
  })
  .version('literal', {
    schema: { type: 'object', properties: { to: { type: 'string' } }, required: ['to'] } as const,
    map: (body) => ({ name: body.to.trim() })
  })

export async function checkSchemaLibraries(): Promise<void> {
  const app = Fastify()
  await app.register(laniakea, { api })
  app.post('/greetings', { schema: { body: Greeting } }, async (request) => request.body)

  for (const version of api.versions) {
    const post = (payload: object) =>
      app.inject({ method: 'POST', url: `/${version}/greetings`, payload })
    assert.deepEqual((await post({ to: ' Ada ' })).json(), { name: 'Ada' }, version)
    assert.equal((await post({ to: 1 })).statusCode, 400, version)
  }
  console.log('  Contracts take Zod, Valibot, ArkType and a literal.')
}
