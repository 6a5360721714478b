import t from 'tap'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { BOTH, byHeader, version } from '../fixtures.js'

const createApi = () =>
  defineApi({
    versions: ['v1', 'v2', 'v3', 'v4', 'v5'],
    aliases: { stable: 'v4' },
    lifecycle: {
      v1: { retired: true },
      v2: { deprecated: '2026-01-01', sunset: '2026-06-01' },
      v3: { deprecated: '2026-03-01', sunset: '2026-09-01', announceOnly: true },
      v5: { draft: true }
    }
  })

async function reportOf(app, request) {
  const { headers } = await app.inject(request)
  return [headers['api-supported-versions'], headers['api-deprecated-versions']]
}

t.test('a version moves between the headers as its dates pass, without a restart', async (t) => {
  let now
  const app = await createApp(t, { api: createApi(), reportVersions: true, clock: () => now })
  app.get('/who', { version: true }, version)
  const timeline = [
    ['2025-12-31T23:59:59.999Z', 'v2, v3, v4', undefined],
    ['2026-01-01', 'v3, v4', 'v2'],
    ['2026-03-01', 'v4', 'v2, v3'],
    ['2026-06-01', 'v4', 'v3'],
    ['2026-09-01', 'v4', 'v3']
  ]
  for (const [time, ...report] of [...timeline, ...timeline.toReversed()]) {
    now = new Date(time)
    t.strictSame(await reportOf(app, '/v4/who'), report, time)
  }
})

t.test('every reply of a versioned route reports, and no other', async (t) => {
  const clock = () => new Date('2026-02-01')
  const app = await createApp(t, { api: createApi(), select: BOTH, reportVersions: true, clock })
  app.addHook('onRequest', async (request, reply) => {
    if (request.query.deny) return reply.code(401).send()
  })
  app.get('/who', { version: { since: 'v3' } }, version)
  app.get('/proxy', { version: true }, async () => {
    return new Response('', { headers: { 'api-supported-versions': 'upstream' } })
  })
  app.get('/health', version)

  const urls = ['/v5/who', '/v2/who', '/v1/who', '/v1/gone', '/who', '/v4/who?deny=1', '/v4/proxy']
  for (const request of [...urls, byHeader('/who', 'v9')]) {
    t.strictSame(await reportOf(app, request), ['v3, v4', 'v2'], JSON.stringify(request))
  }
  t.strictSame(await reportOf(app, '/health'), [undefined, undefined])
})

t.test('nothing is reported without the option', async (t) => {
  const app = await createApp(t, { api: createApi() })
  app.get('/who', { version: true }, version)
  t.strictSame(await reportOf(app, '/v4/who'), [undefined, undefined])
  await t.rejects(createApp(t, { api: createApi(), reportVersions: 'yes' }), /true or false/)
})
