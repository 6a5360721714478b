import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { apiCoreOf } from '../../../lib/contracts/api.js'
import { createApp } from '../../support/app.js'
import { parser, renderer } from '../support.js'

/** An API whose keyword `counted` counts how often it is compiled. */
function createCountingApi(options = {}) {
  const compiled = []
  const compile = (name) => {
    compiled.push(name)
    return () => true
  }
  const ajv = (instance) => instance.addKeyword({ keyword: 'counted', compile })
  return { api: defineApi({ versions: ['v1', 'v2', 'v3'], ajv, ...options }), compiled }
}

t.test('3,000 outputs may refer to each other', async (t) => {
  const api = defineApi({ versions: ['v1'], replyCheck: 'full' })
  const outputs = Array.from({ length: 3000 }, (_, index) => api.output(`Link${index}`))
  outputs.forEach((output, index) => {
    const next = Type.Optional(Type.Union([outputs[(index + 1) % outputs.length], Type.Null()]))
    output.version('v1', { schema: Type.Object({ id: Type.Integer(), next }) })
  })
  const app = await createApp(t, { api })
  app.get('/', { schema: { response: { 200: outputs[0] } } }, async (request) => ({
    id: Object.keys(request.resolve(outputs[0]).schema.definitions).length,
    next: { id: 2, secret: 1 }
  }))
  t.strictSame((await app.inject('/v1/')).json(), { id: 3000, next: { id: 2 } })
})

t.test(
  'a shared schema is compiled once, however many routes, scopes and versions reach it',
  async (t) => {
    const { api, compiled } = createCountingApi({ replyCheck: 'full' })
    const app = await createApp(t, { api })
    const ref = (index) => ({ $ref: `Thing${index % 16}#` })
    for (let index = 0; index < 16; index++) {
      const owner = { anyOf: [{ type: 'string' }, ref(index + 1), ref(index + 2)] }
      app.addSchema({
        $id: `Thing${index}`,
        type: 'object',
        properties: { owner, id: { counted: index } }
      })
      app.register(async (scope) => {
        const schema = { response: { 200: ref(index) } }
        scope.get(`/${index}`, { version: true, schema }, async () => ({
          id: 1,
          owner: { id: 2, owner: 'a' }
        }))
      })
    }
    for (const url of ['/v1/0', '/v2/7', '/v3/15']) t.equal((await app.inject(url)).statusCode, 200)
    t.equal(compiled.length, 16)
  }
)

t.test('a subschema that routes share by value is compiled once', async (t) => {
  const { api, compiled } = createCountingApi()
  const app = await createApp(t, { api })
  const Address = Type.Object({ street: Type.String({ counted: 'address' }) })
  const Tree = Type.Recursive((This) =>
    Type.Object({ kids: Type.Array(This), name: Type.String({ counted: 'tree' }) })
  )
  for (const path of ['/a', '/b', '/c']) {
    app.post(
      path,
      { version: true, schema: { body: Type.Object({ Address, Tree }) } },
      async () => ''
    )
  }
  await app.ready()
  t.strictSame(compiled.sort(), ['address', 'tree'])
})

t.test('a version compiles again only what reaches a contract that changes in it', async (t) => {
  const { api, compiled } = createCountingApi()
  const object = (name, fields = {}) =>
    Type.Object({ id: Type.Integer({ counted: name }), ...fields })
  const Stable = api.input('Stable').version('v1', { schema: object('stable') })
  const Changing = api
    .input('Changing')
    .version('v1', { schema: object('old') })
    .version('v3', { schema: object('new') })
  const Holder = api
    .input('Holder')
    .version('v1', { schema: object('holder', { Stable, Changing }) })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: Holder } }, async () => '')
  await app.ready()
  t.strictSame(compiled.sort(), ['holder', 'holder', 'new', 'old', 'stable'])

  const { compiler, versions } = apiCoreOf(api)
  const [v1, v2, v3] = versions.all.map(
    (version) => compiler.bundle(Holder, version, 'input', { owner: 'test' }).identities
  )
  t.equal(v1.get('Holder'), v2.get('Holder'))
  t.not(v1.get('Holder'), v3.get('Holder'))
  t.equal(v1.get('Stable'), v3.get('Stable'))
})

t.test('a schema that failed to compile leaves nothing behind for the next', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Shared = Type.Object({ inner: Type.Object({ id: Type.Integer() }) })
  const Broken = api
    .output('Broken')
    .version('v1', { schema: Type.Object({ lost: Type.Ref('Nowhere'), Shared }) })
  const Whole = api.output('Whole').version('v1', { schema: Type.Object({ Shared }) })
  for (let attempt = 0; attempt < 2; attempt++) {
    t.throws(() => Broken.render('v1', {}), { code: 'LNK_UNSUPPORTED_SCHEMA' })
  }
  t.strictSame(Whole.render('v1', { Shared: { inner: { id: 1, secret: 2 } } }), {
    Shared: { inner: { id: 1 } }
  })
})

/** Shared schemas, of which each refers to the next ones. The last is an object with an `id`. */
function chainOf(length, describe) {
  const ref = (index) => ({ $ref: `Step${Math.min(index, length)}` })
  const steps = Array.from({ length }, (_, index) => ({
    $id: `Step${index}`,
    ...describe(ref(index + 1), ref(index + 2))
  }))
  return [
    ...steps,
    { $id: `Step${length}`, type: 'object', properties: { id: { type: 'integer' } } }
  ]
}

t.test(
  'a long chain of references to one value is followed once, and without recursion',
  async (t) => {
    const chains = [
      chainOf(3000, (next) => next),
      chainOf(3000, (next, nextButOne) => ({ allOf: [next, nextButOne] })),
      chainOf(200, (next, nextButOne) => ({ anyOf: [{ type: 'string' }, next, nextButOne] })),
      chainOf(60, (next) => ({ type: 'object', if: {}, then: { ...next }, else: { ...next } }))
    ]
    for (const schemas of chains) {
      for (const convert of [parser, renderer]) {
        t.strictSame(convert({ $ref: 'Step0' }, { schemas })({ id: 1, secret: 2 }), { id: 1 })
      }
    }
  }
)

t.test('unions on one value may multiply, up to a limit', async (t) => {
  const either = (name, length) =>
    Type.Union(
      Array.from({ length }, (_, index) => Type.Object({ [name + index]: Type.Integer() }))
    )
  const schemaOf = (length) => Type.Intersect(['a', 'b', 'c'].map((name) => either(name, length)))
  const value = { a1: 1, b2: 2, c3: 3 }
  t.strictSame(renderer(schemaOf(7))({ ...value, secret: 4 }), value)
  t.throws(() => renderer(schemaOf(20))(value), {
    code: 'LNK_UNSUPPORTED_SCHEMA',
    message: /"anyOf"s of one value combine into more than 5000 branches/
  })
})

t.test('routes that share a reply schema are each named in their own errors', async (t) => {
  const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
  const schema = { response: { 200: Type.Object({ id: Type.Integer() }) } }
  const messages = []
  app.addHook('onError', async (_request, _reply, error) => messages.push(error.message))
  for (const path of ['/a', '/b']) app.get(path, { version: true, schema }, async () => ({}))
  await app.inject('/v1/a')
  await app.inject('/v1/b')
  t.match(messages, [/GET \/a in version v1/, /GET \/b in version v1/])
})
