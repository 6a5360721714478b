import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'

const VERSIONS = ['v1', 'v2', 'v3']
const ADA = { name: 'Ada', phone: '555' }
const createApi = () => defineApi({ versions: VERSIONS })

function withPhone(api, phone, options = {}) {
  return Type.Object({ name: Type.String(), phone: api.field(phone, { since: 'v3' }) }, options)
}

const RANGES = [
  ['v2', ['v2']],
  [
    ['v1', 'v3'],
    ['v1', 'v3']
  ],
  [{ since: 'v2' }, ['v2', 'v3']],
  [{ until: 'v2' }, ['v1', 'v2']],
  [{ since: 'v2', until: 'v2' }, ['v2']]
]
for (const [range, expected] of RANGES) {
  t.test(`a field with the range ${JSON.stringify(range)} is sent in ${expected}`, async (t) => {
    const api = createApi()
    const User = api.output('User').version('v1', {
      schema: Type.Object({ name: Type.String(), phone: api.field(Type.String(), range) })
    })
    const app = await createApp(t, { api })
    app.get('/', { schema: { response: { 200: Type.Array(User) } } }, async () => [ADA])
    for (const version of VERSIONS) {
      const reply = await app.inject(`/${version}`)
      t.strictSame(reply.json(), [expected.includes(version) ? ADA : { name: 'Ada' }], version)
    }
  })
}

t.test('a field is documented only in its range', async (t) => {
  const api = createApi()
  const User = api.output('User').version('v1', { schema: withPhone(api, Type.String()) })
  const app = await createApp(t, { api })
  app.get('/', { schema: { response: { 200: User } } }, async () => ADA)
  await app.ready()
  const documented = (version) => app.laniakea.openapi(version).components.schemas.User
  t.notMatch(JSON.stringify(documented('v2')), 'phone')
  t.strictSame(documented('v3').properties.phone, { type: 'string' })
  t.strictSame(documented('v3').required, ['name', 'phone'])
})

t.test('outside its range a field does not pass as an extra', async (t) => {
  const api = createApi()
  const schema = withPhone(api, Type.Optional(Type.String()), { additionalProperties: true })
  const input = api.input('In').version('v1', { schema })
  const output = api.output('Out').version('v1', { schema })
  const value = { ...ADA, extra: 1 }
  t.strictSame(input.parse('v2', value), { name: 'Ada', extra: 1 })
  t.strictSame(output.render('v2', value), { name: 'Ada', extra: 1 })
  t.strictSame(input.parse('v3', value), value)
})

t.test('the versions outside its range get the default, whatever they send', async (t) => {
  const api = createApi()
  const NewUser = api.input('NewUser').version('v1', {
    schema: withPhone(api, Type.String({ default: 'none' })),
    map: ({ phone }) => ({ phone })
  })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: NewUser } }, async ({ body }) => body)
  const post = async (url) => (await app.inject({ method: 'POST', url, payload: ADA })).json()
  t.strictSame(await post('/v2'), { phone: 'none' })
  t.strictSame(await post('/v3'), { phone: '555' })
})

t.test('with defaults: false no version gets the default', async (t) => {
  const api = createApi()
  const schema = Type.Partial(withPhone(api, Type.String({ default: 'none' })))
  const Changes = api.input('Changes', { defaults: false }).version('v1', { schema })
  t.strictSame(Changes.parse('v2', ADA), { name: 'Ada' })
  t.strictSame(Changes.parse('v3', { name: 'Ada' }), { name: 'Ada' })
})

t.test('migrate sees a field that the served version does not have', async (t) => {
  const api = createApi()
  const User = api
    .output('User')
    .version('v2', { schema: withPhone(api, Type.String()) })
    .version('v1', { schema: Type.String(), migrate: (v2) => `${v2.name} ${v2.phone}` })
  t.equal(User.render('v1', ADA), 'Ada 555')
})

t.test('a field may be a contract, which needs no definition outside the range', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'], fallback: 'none' })
  const Phone = api.output('Phone').version('v2', { schema: Type.Integer(), map: Number })
  const schema = Type.Object({ name: Type.String(), phone: api.field(Phone, 'v2') })
  const User = api.output('User').version('v1', { schema }).version('v2', { schema })
  t.strictSame(User.render('v1', ADA), { name: 'Ada' })
  t.strictSame(User.render('v2', ADA), { name: 'Ada', phone: 555 })
})

t.test('a field works in the plain schema of a route, and behind app.addSchema', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  app.addSchema(withPhone(api, Type.String(), { $id: 'Shared' }))
  app.get('/plain', { schema: { response: { 200: withPhone(api, Type.String()) } } }, () => ADA)
  app.get('/shared', { schema: { response: { 200: { $ref: 'Shared#' } } } }, () => ADA)
  for (const path of ['plain', 'shared']) {
    t.strictSame((await app.inject(`/v2/${path}`)).json(), { name: 'Ada' })
    t.strictSame((await app.inject(`/v3/${path}`)).json(), ADA)
  }
})

t.test('the schema that is given stays as it is', async (t) => {
  const text = Type.String()
  createApi().field(text, 'v1')
  t.strictSame(text, Type.String())
})

t.test("an input's field that is required and has no default fails at boot", async (t) => {
  const api = createApi()
  const NewUser = api.input('NewUser').version('v1', { schema: withPhone(api, Type.String()) })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: NewUser } }, async () => '')
  await t.rejects(app.ready(), { message: /phone.*optional.*default/ })
})

t.test('a range on what is not a field fails at boot', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  const Names = api.output('Names').version('v1', {
    schema: Type.Array(api.field(Type.String(), 'v1'))
  })
  app.get('/', { schema: { response: { 200: Names } } }, async () => [])
  await t.rejects(app.ready(), { message: /api\.field/ })
})

t.test('a wrong argument is refused at once', async (t) => {
  const api = createApi()
  const text = Type.String()
  t.throws(() => api.field(text, { since: 'v4' }), { code: 'LNK_UNDECLARED_VERSION' })
  t.throws(() => api.field(text, { from: 'v2' }), { message: /no option "from"/ })
  t.throws(() => api.field(text, { since: 'v3', until: 'v1' }), { message: /no version in it/ })
  t.throws(() => api.field(text), { message: /needs a range/ })
  t.throws(() => api.field('v1', text), { message: /needs the schema of a field/ })
  t.throws(() => api.field(api.field(text, 'v1'), 'v2'), { message: /has a range already/ })
  t.throws(() => api.input('In', { default: false }), { message: /no option "default"/ })
  t.throws(() => api.input('In', { defaults: 'no' }), { message: /one of true, false/ })
})

t.test('two halves of an intersection may give one field different ranges', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
  const half = (type, version) => Type.Object({ size: Type.Optional(api.field(type, version)) })
  const schema = Type.Intersect([half(Type.String(), 'v1'), half(Type.Integer(), 'v2')])
  const Input = api.input('Input').version('v1', { schema })
  const Output = api.output('Output').version('v1', { schema })
  for (const convert of [Input.parse, Output.render]) {
    t.strictSame(convert('v1', { size: 'large' }), { size: 'large' })
    t.strictSame(convert('v2', { size: 3 }), { size: 3 })
    t.strictSame(convert('v3', { size: 3 }), {})
  }
})
