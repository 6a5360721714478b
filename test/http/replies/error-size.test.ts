import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'

const FORMATS = ['fastify', 'problem', 'envelope', 'own']

const api = defineApi({ versions: FORMATS })
const Failure = api.output('Failure').version('own', {
  schema: Type.Object({ message: Type.String(), again: Type.String(), meta: Type.Unknown() }),
  map: ({ message, meta }) => ({ message, again: message, meta })
})
const app = await createApp(t, {
  api,
  errorFormats: { problem: 'problem', envelope: 'envelope', own: Failure },
  validation: { fastify: { issues: 'all' } }
})
const Chain = Type.Recursive((This) =>
  Type.Object({ next: Type.Union([This, Type.Null()]), n: Type.Optional(Type.Integer()) })
)
const bodies = {
  chain: Chain,
  list: Type.Array(Type.Integer()),
  record: Type.Record(Type.String(), Type.Integer())
}
for (const [name, body] of Object.entries(bodies)) {
  app.post(`/${name}`, { version: true, schema: { body } }, async () => 'ok')
}
const throwBody = async (request) => {
  throw Object.assign(new Error('Failed'), request.body)
}
app.post('/throw', { version: true }, throwBody)
const Message = Type.Object({ message: Type.String() })
app.post('/declared', { version: true, schema: { response: { default: Message } } }, throwBody)

const send = (format, route, payload) =>
  app.inject({ method: 'POST', url: `/${format}/${route}`, payload })

let chain = { next: null, n: 'x' }
for (let level = 0; level < 400; level++) chain = { next: chain }
const LONG = `start${'\u0001😀'.repeat(50_000)}end`

for (const format of FORMATS) {
  t.test(`an error reply is at most 64 kB in the format ${format}`, async (t) => {
    for (const [name, route, payload, status, kept] of [
      ['a wrong value under 400 levels', 'chain', chain, 400, /next\/n must be integer/],
      ['very many wrong values', 'list', Array(50_000).fill('x'), 400, /body\/0 must be integer/],
      ['a very long key', 'record', { [LONG]: 'x' }, 400, /body\/start.*end must be integer/],
      ['a very long message', 'throw', { statusCode: 409, message: LONG }, 409, /start.*end/],
      [
        'under a declared schema',
        'declared',
        { statusCode: 409, message: LONG },
        409,
        /start.*end/
      ],
      ['of a 5xx', 'declared', { statusCode: 503, expose: true, message: LONG }, 503, /start.*end/],
      ['a very large meta', 'throw', { statusCode: 409, meta: { text: LONG } }, 409, /Failed/]
    ]) {
      const reply = await send(format, route, payload)
      t.equal(reply.statusCode, status, name)
      t.ok(reply.rawPayload.length <= 64_000, `${reply.rawPayload.length} bytes`)
      t.ok(kept.test(JSON.stringify(reply.json())), `it keeps ${kept}`)
    }
  })
}

t.test('a reply within the limit is left whole', async (t) => {
  const message = 'x'.repeat(60_000)
  t.ok((await send('fastify', 'throw', { statusCode: 409, message })).json().message === message)
  t.ok((await send('problem', 'throw', { statusCode: 409, message })).json().detail === message)
})

t.test('a 5xx shows its code, message and meta only with expose: true', async (t) => {
  const error = { statusCode: 503, code: 'CLOSED', message: 'Back at six', meta: { hour: 6 } }
  const shown = await send('problem', 'throw', { ...error, expose: true })
  t.match(shown.json(), { status: 503, code: 'CLOSED', detail: 'Back at six', meta: { hour: 6 } })
  for (const expose of [undefined, false, 'true']) {
    t.notMatch((await send('problem', 'throw', { ...error, expose })).body, /CLOSED|six|hour/)
  }
})
