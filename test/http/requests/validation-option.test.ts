import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import laniakea, { defineApi } from '../../../index.js'
import { defineRepositories, defineResource } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { connect } from '../../support/databases.js'

const Count = Type.Object({ n: Type.Optional(Type.Integer()), m: Type.Optional(Type.Integer()) })
const schema = { params: Count, body: Count, querystring: Count, headers: Count }
const post = (url, payload = {}, headers = {}) => ({ method: 'POST', url, payload, headers })
const pathsOf = (reply) => reply.json().meta.issues.map(({ part, path }) => part + path)

async function createStrictApp(t, options = {}, server = {}) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3', 'v4'] })
  const validation = { v2: { status: 422, issues: 'all' }, v4: { status: 412 } }
  const app = await createApp(
    t,
    { api, validation, errorFormats: { v1: 'problem' }, ...options },
    server
  )
  app.post('/pots/:n', { version: true, schema }, async () => 'ok')
  return { api, app }
}

t.test('the status holds for every part, from its version until the next choice', async (t) => {
  const { app } = await createStrictApp(t)
  for (const [version, status] of Object.entries({ v1: 400, v2: 422, v3: 422, v4: 412 })) {
    for (const request of [
      post(`/${version}/pots/x`),
      post(`/${version}/pots/1`, { n: 'x' }),
      post(`/${version}/pots/1?n=x`),
      post(`/${version}/pots/1`, {}, { n: 'x' })
    ]) {
      t.match((await app.inject(request)).json(), { status, code: 'FST_ERR_VALIDATION' })
    }
    t.equal((await app.inject(post(`/${version}/pots/1`))).body, 'ok')
  }
})

t.test("issues: 'all' lists every wrong value of every part", async (t) => {
  const { app } = await createStrictApp(t)
  const send = (version) =>
    app.inject(post(`/${version}/pots/1?m=x`, { n: 'x', m: 'x' }, { n: 'x' }))
  const all = await send('v2')
  t.same(pathsOf(all), ['body/n', 'body/m', 'querystring/m', 'headers/n'])
  t.match(all.json().detail, /^body\/n must be integer, body\/m .*, querystring\/m .*, headers\/n/)
  t.same(pathsOf(await send('v1')), ['body/n'])
  t.same(pathsOf(await send('v4')), ['body/n'])
})

t.test('it holds under compat too', async (t) => {
  const { app } = await createStrictApp(t, { compat: true })
  const reply = await app.inject(post('/v2/pots/1?m=x', { n: 'x', m: 'x' }))
  t.equal(reply.statusCode, 422)
  t.same(pathsOf(reply), ['body/n', 'body/m', 'querystring/m'])
})

t.test("it holds for a route's own compiler", async (t) => {
  const { app } = await createStrictApp(t)
  app.post(
    '/zod',
    { version: true, validatorCompiler, schema: { body: z.object({ n: z.number() }) } },
    async () => 'ok'
  )
  t.equal((await app.inject(post('/v1/zod'))).statusCode, 400)
  t.equal((await app.inject(post('/v2/zod'))).statusCode, 422)
})

t.test("it holds for a resource's query", async (t) => {
  const { api, app } = await createStrictApp(t)
  const db = connect('sqlite::memory:')
  t.teardown(() => db.destroy())
  const pots = defineRepositories()({ pot: { key: 'id' } }).pot
  const Pot = api.output('Pot').version('v1', { schema: Type.Object({ id: Type.Integer() }) })
  const Pots = defineResource(api, 'Pots', {
    repository: pots,
    output: Pot,
    database: () => db
  }).version('v1', {})
  app.get('/list', { schema: Pots.schemas.page }, async (request) => request.resolve(Pots).page())
  t.equal((await app.inject('/v1/list?page=x')).statusCode, 400)
  const reply = await app.inject('/v2/list?page=x&count=x&colour=red')
  t.equal(reply.statusCode, 422)
  t.same(pathsOf(reply).sort(), ['querystring/colour', 'querystring/count', 'querystring/page'])
})

t.test('malformed JSON, parse, and a status that a map chose stay as they are', async (t) => {
  const { api, app } = await createStrictApp(t)
  const Refusing = api.input('Refusing').version('v1', {
    schema: Count,
    map() {
      throw Object.assign(new Error('No'), { statusCode: 400 })
    }
  })
  app.post('/map', { schema: { body: Refusing } }, async () => 'ok')
  app.post('/parse', { version: true }, async (request) =>
    request.resolve(Refusing).parse({ n: 'x' })
  )
  for (const request of [
    post('/v2/pots/1', '{', { 'content-type': 'application/json' }),
    post('/v2/map'),
    post('/v2/parse')
  ]) {
    t.equal((await app.inject(request)).statusCode, 400, request.url)
  }
})

t.test("attachValidation and the app's formatter see the status and the issues", async (t) => {
  const schemaErrorFormatter = (issues, part) => new Error(`${issues.length} in ${part}`)
  const { app } = await createStrictApp(t, {}, { schemaErrorFormatter })
  app.post(
    '/attached',
    { version: true, attachValidation: true, schema },
    async ({ validationError }) => [validationError.statusCode, validationError.message]
  )
  t.same((await app.inject(post('/v2/attached', { n: 'x', m: 'x' }))).json(), [422, '2 in body'])
})

t.test('a mistake in the option fails the boot', async (t) => {
  for (const [validation, message] of [
    [{ v9: {} }, /validation has no option "v9"/],
    [{ v1: { status: 200 } }, /validation.v1.status must be a number from 400 to 499/],
    [{ v1: { issues: 'some' } }, /validation.v1.issues must be one of first, all/],
    [{ v1: 422 }, /validation.v1 takes an object/]
  ]) {
    const app = Fastify().register(laniakea, { api: defineApi({ versions: ['v1'] }), validation })
    await t.rejects(app.ready(), { code: 'LNK_INVALID_OPTIONS', message })
  }
})

t.test("all issues includes the other parts that the app's own compiler refuses", async (t) => {
  const { app } = await createStrictApp(t)
  const Sent = z.object({ n: z.number() })
  const options = { version: true, validatorCompiler, schema: { body: Sent, querystring: Sent } }
  app.post('/zod', options, async () => 'ok')
  t.same(pathsOf(await app.inject(post('/v2/zod'))), ['body/n', 'querystring/n'])
})

t.test('all issues stays within the size of an error reply under compat', async (t) => {
  const { app } = await createStrictApp(t, { compat: true, errorFormats: {} })
  const body = Type.Array(Type.Integer())
  app.post('/many', { version: true, schema: { body } }, async () => 'ok')
  const reply = await app.inject(post('/v2/many', Array(20_000).fill('x')))
  t.match(reply.json(), { statusCode: 422, message: /^body\/0 must be integer, body\/1 / })
  t.ok(reply.rawPayload.length <= 64_000)
})

t.test("a map's deliberate 5xx keeps its status, and any other is a 500", async (t) => {
  for (const compat of [false, true]) {
    const { api, app } = await createStrictApp(t, { compat })
    const Sent = api.input('Sent').version('v1', {
      schema: Type.Object({ expose: Type.Boolean() }),
      map({ expose }) {
        throw Object.assign(new Error('Closed'), { statusCode: 503, code: 'CLOSED', expose })
      }
    })
    app.post('/closed', { schema: { body: Sent } }, async () => 'ok')
    const answerTo = async (expose) => (await app.inject(post('/v2/closed', { expose }))).json()
    t.match(await answerTo(true), { status: 503, code: 'CLOSED', detail: 'Closed' })
    t.match(await answerTo(false), { status: 500, code: 'INTERNAL_SERVER_ERROR' })
  }
})
