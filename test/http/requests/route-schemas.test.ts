import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineApi } from '../../../index.js'
import { expandShortForm } from '../../../lib/http/route-schemas.js'
import { createApp } from '../../support/app.js'
import { createShop, ROW } from '../fixtures.js'
import { warningsOf } from '../../support/warnings.js'

const INTEGER = { type: 'integer' }
const post = (url, payload, headers = {}) => ({ method: 'POST', url, payload, headers })

/** The messages of the warnings with this code that the app gives as it boots. */
async function bootWarnings(app, code) {
  const warnings = await warningsOf(() => app.ready())
  return warnings.filter((warning) => warning.code === code).map(({ message }) => message)
}

t.test('the short form of each request part is validated', async (t) => {
  const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
  const schema = {
    params: { id: INTEGER },
    query: { type: INTEGER },
    body: { title: INTEGER },
    headers: { 'x-n': INTEGER }
  }
  app.post('/pots/:id', { version: true, schema }, async ({ params, query, body, headers }) => [
    params.id,
    query.type,
    body.title,
    headers['x-n']
  ])
  t.same(
    (await app.inject(post('/v1/pots/1?type=2', { title: 3 }, { 'x-n': '4' }))).body,
    '[1,2,3,4]'
  )
  t.equal(
    (await app.inject(post('/v1/pots/1?type=x', {}))).json().message,
    'querystring/type must be integer'
  )
})

t.test('a real schema is never taken for a short form', async (t) => {
  for (const schema of [
    {},
    true,
    { properties: { type: INTEGER } },
    { items: INTEGER },
    { not: INTEGER },
    { 'x-meta': { a: 1 } },
    { type: 'object', default: INTEGER },
    { content: { 'text/plain': { schema: INTEGER } } }
  ]) {
    t.equal(expandShortForm(schema), schema, JSON.stringify(schema))
  }
})

t.test('a reply in the short form is sent whole, as by Fastify, with one warning', async (t) => {
  const app = await createApp(t, {
    api: defineApi({ versions: ['v1', 'v2'] }),
    select: { path: true, header: 'api-version' }
  })
  app.get(
    '/total',
    { version: true, schema: { response: { 200: { total: INTEGER } } } },
    async () => ({ total: '3', more: 1 })
  )
  t.match(await bootWarnings(app, 'LNK_SHORT_REPLY_SCHEMA'), {
    length: 1,
    0: /200 reply schema of GET \/total/
  })
  t.equal((await app.inject('/v1/total')).body, '{"total":"3","more":1}')
})

t.test('an output in a short form is applied', async (t) => {
  const { api, Item } = createShop()
  const app = await createApp(t, { api })
  app.get('/item', { schema: { response: { 200: { item: Item } } } }, async () => ({ item: ROW }))
  t.equal((await app.inject('/v1/item')).body, '{"item":{"title":"a"}}')
})

t.test(
  "validateInput gives true or false in the request's version, and leaves the request alone",
  async (t) => {
    const { api, Draft } = createShop()
    const app = await createApp(t, { api })
    app.post('/drafts', { schema: { body: Draft } }, async (request) => {
      await new Promise(setImmediate)
      const validate = request.getValidationFunction('body')
      const results = [
        request.validateInput({ title: 'x' }, 'body'),
        request.validateInput({ name: 'x' }, Draft),
        validate({})
      ]
      return [...results, validate.errors[0].params.missingProperty, request.body.name]
    })
    t.same((await app.inject(post('/v1/drafts', { title: 'a' }))).json(), [
      true,
      false,
      false,
      'title',
      'a'
    ])
    t.same((await app.inject(post('/v2/drafts', { name: 'a' }))).json(), [
      false,
      true,
      false,
      'name',
      'a'
    ])
  }
)

t.test('a PATCH that would fill in a default gets one warning at boot', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const app = await createApp(t, { api, select: { path: true, header: 'api-version' } })
  const schema = Type.Partial(
    Type.Object({ name: Type.String(), tags: Type.Array(Type.String(), { default: [] }) })
  )
  const Changes = api.input('Changes', { defaults: false }).version('v1', { schema })
  app.patch('/wipes', { version: true, schema: { body: schema } }, async () => 'ok')
  app.patch('/keeps', { schema: { body: Changes } }, async () => 'ok')
  app.post('/creates', { version: true, schema: { body: schema } }, async () => 'ok')
  t.match(await bootWarnings(app, 'LNK_PATCH_DEFAULT'), {
    length: 1,
    0: /PATCH \/wipes .*"tags".*defaults: false/
  })
})
