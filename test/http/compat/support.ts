import Fastify from 'fastify'
import laniakea, { defineApi } from '../../../index.js'

const OUR_HEADERS = ['api-version', 'vary', 'date']

/**
 * Builds one app twice: on plain Fastify, and with the plugin, where v1 is under compat.
 * `declare(app, contracts)` gets `input` and `output`, which only on the second make contracts.
 */
export async function createPair(
  t,
  declare,
  { server = () => ({}), versions = ['v1', 'v2'], map = undefined } = {}
) {
  const plain = Fastify(server())
  const ours = Fastify(server())
  t.teardown(() => Promise.all([plain.close(), ours.close()]))

  const api = defineApi({ versions, default: 'v1' })
  await ours.register(laniakea, {
    api,
    select: { path: true, header: 'api-version' },
    compat: 'v1'
  })
  let count = 0
  const contracts = {
    input: (schema) => api.input(`Input${count++}`).version('v1', { schema, map }),
    output: (schema) => api.output(`Output${count++}`).version('v1', { schema, map })
  }
  const same = (schema) => schema
  await plain.register(async (scope) => declare(scope, { input: same, output: same }))
  await ours.register(async (scope) => declare(scope, contracts), { apiVersion: true })
  await Promise.all([plain.ready(), ours.ready()])
  return { plain, ours }
}

/** What a client gets, without the plugin's own headers. */
export async function observe(app, request) {
  const reply = await app.inject(request)
  const headers = Object.entries(reply.headers).filter(([name]) => !OUR_HEADERS.includes(name))
  return {
    status: reply.statusCode,
    headers: Object.fromEntries(headers),
    bytes: reply.rawPayload.toString('latin1')
  }
}

/** Asserts that both apps answer alike, and gives that answer. */
export async function assertSame(t, { plain, ours }, request) {
  const expected = await observe(plain, request)
  t.strictSame(await observe(ours, request), expected, JSON.stringify(request))
  return expected
}
