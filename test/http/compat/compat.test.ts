import { Type } from '@sinclair/typebox'
import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import Fastify from 'fastify'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { sql } from 'kysely'
import t from 'tap'
import { z } from 'zod'
import laniakea, { defineApi } from '../../../index.js'
import { defineRepositories, defineResource } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { connect } from '../../support/databases.js'
import { assertSame, createPair } from './support.js'

const object = (properties, keywords = {}) => ({ type: 'object', properties, ...keywords })
const post = (payload, url = '/') => ({ method: 'POST', url, payload })
const echo = async (request) => request.body
const INTEGER = { type: 'integer' }
const TEXT = { type: 'string' }

async function createCompatApp(t, options = {}, server = {}) {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const app = await createApp(t, { api, compat: { until: 'v1' }, ...options }, server)
  return { api, app }
}

t.test(
  'a sloppy reply gets the bytes that Fastify gives it, and is a 500 in the next version',
  async (t) => {
    const pair = await createPair(t, (app, { output }) => {
      const Pot = output(
        object(
          {
            count: INTEGER,
            price: { type: 'number' },
            sold: { type: 'boolean' },
            day: { ...TEXT, format: 'date' },
            note: TEXT
          },
          { required: ['note'] }
        )
      )
      app.get(
        '/pots',
        { schema: { response: { 200: { type: 'array', items: Pot } } } },
        async () => [
          {
            count: null,
            price: '1.50',
            sold: 1,
            day: new Date('2026-03-07T12:00:00'),
            note: Buffer.from('hi')
          }
        ]
      )
    })
    const { bytes } = await assertSame(t, pair, '/pots')
    t.equal(bytes, '[{"note":"hi","count":0,"price":1.5,"sold":true,"day":"2026-03-07"}]')
    t.equal((await pair.ours.inject('/v2/pots')).json().code, 'LNK_INVALID_REPLY')
  }
)

t.test(
  'a request is coerced, keeps undeclared fields and is refused in the words of Fastify',
  async (t) => {
    const pair = await createPair(
      t,
      (app, { input }) => {
        const schema = {
          body: input(object({ count: INTEGER, size: { enum: ['s', 'm'] } })),
          querystring: input(object({ limit: { ...INTEGER, default: '10' } }))
        }
        app.post('/', { schema }, async (request) => [request.body, request.query])
      },
      { versions: ['v1'] }
    )
    const good = await assertSame(t, pair, post({ count: '7', more: 1 }, '/?key=k'))
    t.equal(good.bytes, '[{"count":7,"more":1},{"key":"k","limit":10}]')
    t.match(await assertSame(t, pair, post({ size: 'xl' })), {
      status: 400,
      bytes: /allowed values"/
    })
  }
)

t.test("the app's Ajv keywords apply, and so do $async schemas", async (t) => {
  const addKeywords = (ajv) =>
    ajv
      .addKeyword({ keyword: 'even', validate: (_on, value) => value % 2 === 0 })
      .addKeyword({ keyword: 'known', async: true, validate: async (_on, value) => value === 2 })
  const pair = await createPair(
    t,
    (app, { input }) => {
      app.post(
        '/even',
        { schema: { body: input(object({ n: { ...INTEGER, even: true } })) } },
        echo
      )
      app.post(
        '/known',
        { schema: { body: object({ n: { ...INTEGER, known: true } }, { $async: true }) } },
        echo
      )
    },
    { versions: ['v1'], server: () => ({ ajv: { plugins: [addKeywords] } }) }
  )
  for (const url of ['/even', '/known']) {
    t.match(await assertSame(t, pair, post({ n: '2' }, url)), { status: 200, bytes: '{"n":2}' })
    t.match(await assertSame(t, pair, post({ n: 3 }, url)), { status: 400 })
  }
})

t.test('a short form that a lenient Ajv ignores stays ignored', async (t) => {
  const pair = await createPair(
    t,
    (app) => app.post('/', { schema: { body: { n: INTEGER } } }, echo),
    {
      server: () => ({ ajv: { customOptions: { strict: false } } })
    }
  )
  t.match(await assertSame(t, pair, post({ n: 'x' })), { status: 200 })
  t.equal((await pair.ours.inject(post({ n: 'x' }, '/v2'))).statusCode, 400)
})

t.test('a definition keeps its references, to itself and to shared schemas', async (t) => {
  const pair = await createPair(t, (app, { input, output }) => {
    const tag = object({ id: INTEGER }, { $id: 'tag' })
    app.addSchema(tag)
    const local = object(
      { n: { $ref: '#/definitions/n' }, tag: { $ref: 'tag#' } },
      { definitions: { n: INTEGER } }
    )
    const tree = () =>
      Type.Recursive((This) => Type.Object({ n: Type.Integer(), kids: Type.Array(This) }), {
        $id: 'tree'
      })
    app.post('/local', { schema: { body: input(local), response: { 200: output(local) } } }, echo)
    app.post('/tag', { schema: { body: input(tag), response: { 200: output(tag) } } }, echo)
    app.post(
      '/tree',
      {
        schema: {
          body: object({ root: input(tree()) }),
          response: { 200: object({ root: output(tree()) }) }
        }
      },
      echo
    )
  })
  t.match(await assertSame(t, pair, post({ n: '1', tag: { id: '2', x: 1 } }, '/local')), {
    bytes: '{"n":1,"tag":{"id":2}}'
  })
  t.match(await assertSame(t, pair, post({ id: '2' }, '/tag')), { bytes: '{"id":2}' })
  t.match(
    await assertSame(t, pair, post({ root: { n: '1', kids: [{ n: '2', kids: [] }] } }, '/tree')),
    { status: 200 }
  )
  t.match(await assertSame(t, pair, post({ root: { n: 1, kids: [{ kids: [] }] } }, '/tree')), {
    status: 400
  })
})

t.test("TypeBox's own compiler reads a definition, nested too", async (t) => {
  const pair = await createPair(t, (app, { input }) => {
    app.setValidatorCompiler(TypeBoxValidatorCompiler)
    const body = Type.Object({ pot: input(Type.Object({ n: Type.Integer() })) })
    app.post('/', { schema: { body } }, echo)
  })
  t.match(await assertSame(t, pair, post({ pot: { n: 1 } })), { status: 200 })
  t.match(await assertSame(t, pair, post({ pot: { n: 'x' } })), { status: 400 })
})

t.test('a Zod schema stays with its compiler, also once it is a definition', async (t) => {
  const pair = await createPair(t, (app, { input, output }) => {
    app.setValidatorCompiler(validatorCompiler)
    app.setSerializerCompiler(serializerCompiler)
    const Pot = z.object({ name: z.string().trim().min(2) })
    app.post('/own', { schema: { body: Pot, response: { 200: Pot } } }, echo)
    app.post('/contract', { schema: { body: input(Pot), response: { 200: output(Pot) } } }, echo)
  })
  for (const url of ['/own', '/contract']) {
    t.match(await assertSame(t, pair, post({ name: ' ab ' }, url)), { bytes: '{"name":"ab"}' })
    t.match(await assertSame(t, pair, post({ name: 'a' }, url)), { status: 400 })
  }
  t.equal(
    (await pair.ours.inject(post({ name: ' ab ' }, '/v2/own'))).body,
    '{"name":"ab"}',
    'and outside compat'
  )
})

t.test('a Zod schema finds a compiler that is set after its route', async (t) => {
  const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
  app.post('/pots', { version: true, schema: { body: z.object({ n: z.number() }) } }, echo)
  await app.after()
  app.setValidatorCompiler(validatorCompiler)
  t.equal((await app.inject(post({ n: 1, x: 1 }, '/v1/pots'))).body, '{"n":1}')
})

t.test('maps run around the compilers, at any depth', async (t) => {
  const { api, app } = await createCompatApp(t)
  const Sent = api.input('Sent').version('v1', {
    schema: object({ dollars: INTEGER }),
    map: ({ dollars }) => ({ cents: dollars * 100 })
  })
  const Shown = api.output('Shown').version('v1', {
    schema: object({ dollars: INTEGER }),
    map: ({ cents }) => ({ dollars: `${cents / 100}` })
  })
  const around = (contract) =>
    object({ prices: { type: 'array', items: contract } }, { additionalProperties: true })
  let seen
  app.post(
    '/pots',
    { schema: { body: around(Sent), response: { 200: around(Shown) } } },
    async (request) => (seen = request.body)
  )
  const reply = await app.inject(post({ prices: [{ dollars: '2' }], more: 1 }, '/v1/pots'))
  t.equal(reply.body, '{"prices":[{"dollars":2}],"more":1}')
  t.strictSame(seen, { prices: [{ cents: 200 }], more: 1 }, 'and the model is not changed')
})

t.test('a contract can be recursive, shared, or refer to its own definitions', async (t) => {
  const { api, app } = await createCompatApp(t)
  const Node = api.output('Node')
  Node.version('v1', {
    schema: object({ n: INTEGER, kids: { type: 'array', items: Node } }),
    map: (row) => ({ n: row.id, kids: row.children })
  })
  const Count = api.output('Count').version('v1', {
    schema: object({ n: { $ref: '#/definitions/n' } }, { definitions: { n: INTEGER } })
  })
  app.addSchema(object({ root: Node, count: Count }, { $id: 'forest' }))
  const root = { id: '1', children: [{ id: '2', children: [] }] }
  app.get('/forest', { schema: { response: { 200: { $ref: 'forest#' } } } }, async () => ({
    root,
    count: { n: '3' }
  }))
  app.get('/node', { schema: { response: { 200: Node } } }, async () => root)
  const written = '{"n":1,"kids":[{"n":2,"kids":[]}]}'
  t.equal((await app.inject('/v1/forest')).body, `{"root":${written},"count":{"n":3}}`)
  t.equal((await app.inject('/v1/node')).body, written)
})

t.test("a later version's field is neither taken nor sent, even where extras are", async (t) => {
  const { api, app } = await createCompatApp(t)
  const schema = object({ phone: api.field(TEXT, { since: 'v2' }) }, { additionalProperties: true })
  app.post('/echo', { version: true, schema: { body: schema } }, echo)
  app.get('/user', { version: true, schema: { response: { 200: schema } } }, async () => ({
    phone: '1',
    name: 'a'
  }))
  t.equal((await app.inject(post({ phone: '1', name: 'a' }, '/v1/echo'))).body, '{"name":"a"}')
  t.equal((await app.inject('/v1/user')).body, '{"name":"a"}')
  t.equal((await app.inject('/v2/user')).json().phone, '1')
})

t.test('defaults: false holds', async (t) => {
  const { api, app } = await createCompatApp(t)
  const Changes = api
    .input('Changes', { defaults: false })
    .version('v1', { schema: object({ n: { ...INTEGER, default: 1 } }) })
  app.post('/pots', { schema: { body: Changes } }, echo)
  t.equal((await app.inject(post({}, '/v1/pots'))).body, '{}')
})

t.test('a closed query schema does not refuse the version parameter', async (t) => {
  const server = { ajv: { customOptions: { removeAdditional: false } } }
  const { app } = await createCompatApp(t, { select: { query: 'version' } }, server)
  const querystring = object({ n: INTEGER }, { additionalProperties: false })
  app.get('/pots', { version: true, schema: { querystring } }, async (request) => request.query)
  t.equal((await app.inject('/pots?version=v1&n=1')).body, '{"n":1}')
  t.equal((await app.inject('/pots?version=v1&other=1')).statusCode, 400)
})

t.test("Fastify's methods for validating and serializing by hand answer as they did", async (t) => {
  const pair = await createPair(t, (app, { input, output }) => {
    const count = object({ n: INTEGER })
    app.post(
      '/',
      { schema: { body: input(count), response: { 200: output(count) } } },
      async (request, reply) => {
        await new Promise(setImmediate)
        const validate = request.getValidationFunction('body')
        return JSON.stringify([
          request.validateInput({ n: '1' }, 'body'),
          request.validateInput({ n: '1' }, count),
          request.compileValidationSchema(count)({ n: 'x' }),
          [validate({ n: 'x' }), validate.errors],
          reply.serializeInput({ n: '1' }, count),
          reply.getSerializationFunction(200)({ n: '1' })
        ])
      }
    )
  })
  t.match(await assertSame(t, pair, post({})), {
    status: 200,
    bytes: /^\[true,true,false,\[false,\[\{/
  })
})

t.test('a range with an unknown version fails the boot', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  await t.rejects(
    Fastify()
      .register(laniakea, { api, compat: { until: 'v0' } })
      .ready(),
    {
      code: 'LNK_UNDECLARED_VERSION',
      message: /^compat names/
    }
  )
})

t.test(
  'a schema that a version outside compat refuses fails the boot, which names that version',
  async (t) => {
    const { app } = await createCompatApp(t)
    app.get(
      '/pots',
      { version: true, schema: { querystring: object({ n: { ...INTEGER, default: '10' } }) } },
      echo
    )
    await t.rejects(app.ready(), {
      code: 'LNK_UNSUPPORTED_SCHEMA',
      message: /serves v2, which is outside compat/
    })
  }
)

t.test('a resource reads its query, and sends the fields that are asked for', async (t) => {
  const { api, app } = await createCompatApp(t)
  const db = connect('sqlite::memory:')
  t.teardown(() => db.destroy())
  await sql`create table pot as select 1 as id, 'fern' as name union select 2, 'ivy'`.execute(db)
  const repository = defineRepositories()({ pot: { key: 'id' } }).pot
  const output = api
    .output('Pot')
    .version('v1', { schema: object({ id: INTEGER, name: TEXT }, { required: ['id', 'name'] }) })
  const Pots = defineResource(api, 'Pots', {
    repository,
    output,
    database: () => db,
    fields: true
  }).version('v1', {})
  app.get('/pots', { schema: Pots.schemas.page }, (request) => request.resolve(Pots).page())
  t.same((await app.inject('/v1/pots?count=1')).json().data, [{ id: 1, name: 'fern' }])
  t.same((await app.inject('/v1/pots?fields=name')).json().data, [
    { name: 'fern' },
    { name: 'ivy' }
  ])
  t.equal((await app.inject('/v1/pots?colour=red')).statusCode, 400)
})

t.test(
  "a Zod definition keeps a later version's field and its defaults from a Zod compiler",
  async (t) => {
    const { api, app } = await createCompatApp(t)
    app.setValidatorCompiler(validatorCompiler)
    app.setSerializerCompiler(serializerCompiler)
    const schema = z.object({ name: z.string(), phone: api.field(z.string().optional(), 'v2') })
    const Sent = api.input('Sent').version('v1', { schema })
    const Shown = api.output('Shown').version('v1', { schema })
    const Changes = api
      .input('Changes', { defaults: false })
      .version('v1', { schema: z.object({ n: z.number().default(1) }) })
    const user = { name: 'a', phone: '1' }
    app.post('/echo', { schema: { body: Sent } }, echo)
    app.post('/changes', { schema: { body: Changes } }, echo)
    app.get('/user', { schema: { response: { 200: Shown } } }, async () => user)
    t.equal((await app.inject(post(user, '/v1/echo'))).body, '{"name":"a"}')
    t.equal((await app.inject('/v1/user')).body, '{"name":"a"}')
    t.equal((await app.inject(post({}, '/v1/changes'))).body, '{}')
  }
)

t.test('the steps of an output cannot fail a reply that has no body', async (t) => {
  const { api, app } = await createCompatApp(t)
  const schema = object({ name: TEXT })
  const outputs = {
    map: api.output('Mapped').version('v1', { schema, map: (row) => ({ name: row.user.name }) }),
    load: api.output('Loaded').version('v1', {
      schema,
      load: () => Promise.reject(new Error('No user')),
      map: (_row, _context, name) => ({ name })
    })
  }
  for (const [name, output] of Object.entries(outputs)) {
    app.get(`/${name}/:status`, { schema: { response: { default: output } } }, (request, reply) =>
      reply.code(Number(request.params.status)).send({ done: true })
    )
  }
  for (const name of Object.keys(outputs)) {
    for (const status of [204, 304]) {
      t.match(await app.inject(`/v1/${name}/${status}`), { statusCode: status, body: /^$/ }, name)
    }
  }
})
