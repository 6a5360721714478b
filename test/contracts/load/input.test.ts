import t from 'tap'
import { Type } from '@sinclair/typebox'
import Type1 from 'typebox'
import { z } from 'zod'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'

const Named = Type.Object({ name: Type.String() })
const idsOf = (bodies) => bodies.map(({ name }) => name.length)

/** v1 names a customer, where the model has its id. `calls` has the values of each load. */
function defineCustomers(load = idsOf, schema = Named) {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const calls = []
  const Customer = api
    .input('Customer')
    .version('v2', { schema: Type.Object({ id: Type.Integer() }) })
    .version('v1', {
      schema,
      async load(bodies, context) {
        calls.push(bodies)
        return load(bodies, context)
      },
      migrate: (_body, _context, id) => ({ id })
    })
  return { api, Customer, calls }
}

async function serve(t, options, body) {
  const app = await createApp(t, options)
  app.post('/', { schema: { body } }, async (request) => request.body)
  return async (url, payload) => (await app.inject({ method: 'POST', url, payload })).json()
}

t.test('many values make one call, which gets only their declared fields', async (t) => {
  const { api, Customer, calls } = defineCustomers()
  const post = await serve(t, { api }, Type.Object({ one: Customer, all: Type.Array(Customer) }))
  const body = await post('/v1', { one: { name: 'a', admin: true }, all: [{ name: 'bb' }] })
  t.strictSame(body, { one: { id: 1 }, all: [{ id: 2 }] })
  t.strictSame(calls, [[{ name: 'a' }, { name: 'bb' }]])
})

t.test('another version, or a request that is not valid, makes no call', async (t) => {
  const { api, Customer, calls } = defineCustomers()
  const post = await serve(t, { api }, Type.Array(Customer))
  t.strictSame(await post('/v2', [{ id: 5 }]), [{ id: 5 }])
  t.match(await post('/v1', [{ name: 'a' }, {}]), { statusCode: 400 })
  t.strictSame(calls, [])
})

t.test('an outer load and map get the inner models', async (t) => {
  const { api, Customer, calls } = defineCustomers()
  const Order = api.input('Order').version('v1', {
    schema: Type.Object({ by: Type.Union([Customer, Type.Null()]) }),
    load(orders) {
      calls.push(orders)
      return orders.map(({ by }) => by !== null)
    },
    map: ({ by }, _context, isKnown) => ({ customerId: by?.id ?? 0, isKnown })
  })
  const Basket = api.input('Basket').version('v1', {
    schema: Type.Array(Order),
    map: (orders) => ({ orders })
  })
  const post = await serve(t, { api }, Basket)
  t.strictSame(await post('/v1', [{ by: { name: 'a' } }, { by: null }]), {
    orders: [
      { customerId: 1, isKnown: true },
      { customerId: 0, isKnown: false }
    ]
  })
  t.strictSame(calls, [[{ name: 'a' }], [{ by: { id: 1 } }, { by: null }]])
})

t.test('a recursive input makes one call for each level, from the deepest', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const calls = []
  const Sum = api.input('Sum')
  Sum.version('v1', {
    schema: Type.Object({ name: Type.String(), kids: Type.Array(Sum, { default: [] }) }),
    load(nodes) {
      calls.push(nodes.map(({ name }) => name))
      return idsOf(nodes)
    },
    map: ({ kids }, _context, own) => kids.reduce((sum, kid) => sum + kid, own)
  })
  const tree = { name: 'a', kids: [{ name: 'b', kids: [{ name: 'dd' }] }, { name: 'c' }] }
  t.equal(await Sum.parseAsync('v1', tree), 5)
  t.strictSame(calls, [['dd'], ['b', 'c'], ['a']])
})

t.test('a contract whose whole schema is one that loads gets its model', async (t) => {
  const { api, Customer } = defineCustomers()
  const Id = api.input('Id').version('v1', { schema: Customer, map: ({ id }) => id })
  t.equal(await Id.parseAsync('v1', { name: 'Ada' }), 3)
})

t.test('a load runs after preValidation and before every preHandler', async (t) => {
  const events = []
  const { api, Customer } = defineCustomers((bodies) => {
    events.push('load')
    return idsOf(bodies)
  })
  const app = await createApp(t, { api })
  const note = (name) => async (request) => {
    events.push(`${name} ${JSON.stringify(request.body)}`)
  }
  app.addHook('preHandler', note('app'))
  const hooks = { preValidation: note('preValidation'), preHandler: note('route') }
  app.post('/', { schema: { body: Customer }, ...hooks }, async () => '')
  await app.inject({ method: 'POST', url: '/v1', payload: { name: 'a' } })
  t.strictSame(events, ['preValidation {"name":"a"}', 'load', 'app {"id":1}', 'route {"id":1}'])
})

t.test('the query, the path and the headers load too', async (t) => {
  const { api, Customer } = defineCustomers()
  const app = await createApp(t, { api })
  const schema = { querystring: Customer, params: Customer, headers: Customer }
  app.get('/:name', { schema }, async ({ query, params, headers }) => [
    query.id,
    params.id,
    headers.id
  ])
  const reply = await app.inject({ url: '/v1/bb?name=a', headers: { name: 'ccc' } })
  t.strictSame(reply.json(), [1, 2, 3])
})

t.test("a load's error keeps its status", async (t) => {
  const { api, Customer } = defineCustomers(() => {
    throw Object.assign(new Error('No such customer'), { statusCode: 422 })
  })
  const post = await serve(t, { api }, Customer)
  t.match(await post('/v1', { name: 'a' }), { statusCode: 422, message: 'No such customer' })
})

t.test('a wrong number of results is a 500', async (t) => {
  const { api, Customer } = defineCustomers(() => [])
  const post = await serve(t, { api }, Customer)
  t.match(await post('/v1', { name: 'a' }), { statusCode: 500 })
  await t.rejects(Customer.parseAsync('v1', { name: 'a' }), { code: 'LNK_INVALID_LOAD' })
})

t.test("a library's validation runs before the load, and its 400 names the field", async (t) => {
  const schema = z.object({ name: z.string().trim().min(1, 'is empty') })
  const { api, Customer, calls } = defineCustomers(idsOf, schema)
  const post = await serve(t, { api }, Type.Object({ all: Type.Array(Customer) }))
  t.match(await post('/v1', { all: [{ name: 'a' }, { name: ' ' }] }), {
    statusCode: 400,
    message: 'body/all/1/name is empty'
  })
  t.strictSame(calls, [])
  t.strictSame(await post('/v1', { all: [{ name: ' a ' }] }), { all: [{ id: 1 }] })
})

t.test('a Refine around inputs that load gets their models', async (t) => {
  const { api, Customer } = defineCustomers()
  const Pair = api.input('Pair').version('v1', {
    schema: Type1.Refine(Type1.Array(Customer), ([first, second]) => first.id !== second.id)
  })
  await t.resolves(Pair.parseAsync('v1', [{ name: 'a' }, { name: 'bb' }]))
  await t.rejects(Pair.parseAsync('v1', [{ name: 'a' }, { name: 'b' }]), {
    code: 'LNK_INVALID_INPUT'
  })
})

t.test('defaults: false reaches a nested input that loads', async (t) => {
  const schema = z.object({ name: z.string(), country: z.string().default('US') })
  const { api, Customer, calls } = defineCustomers(idsOf, schema)
  const Changes = api.input('Changes', { defaults: false }).version('v1', {
    schema: Type.Object({ customer: Customer })
  })
  await Changes.parseAsync('v1', { customer: { name: 'a' } })
  t.strictSame(calls, [[{ name: 'a' }]])
})

t.test('parse throws where a version loads, and names parseAsync', async (t) => {
  const { Customer } = defineCustomers()
  const sent = { name: 'Ada' }
  t.throws(() => Customer.parse('v1', sent), { code: 'LNK_NEEDS_ASYNC', message: /Use parseAsync/ })
  t.strictSame(await Customer.parseAsync('v1', sent), { id: 3 })
  t.strictSame(sent, { name: 'Ada' })
  await t.rejects(Customer.parseAsync('v1', {}), { code: 'LNK_INVALID_INPUT', statusCode: 400 })
})

t.test('request.resolve gives parseAsync, whose load gets the request', async (t) => {
  const { api, Customer } = defineCustomers((_bodies, { request }) => [request.url.length])
  const app = await createApp(t, { api })
  app.get('/', { version: true }, (request) => request.resolve(Customer).parseAsync({ name: '' }))
  t.strictSame((await app.inject('/v1')).json(), { id: 3 })
})

t.test('a load works under compat', async (t) => {
  const { api, Customer } = defineCustomers()
  const post = await serve(t, { api, compat: { until: 'v1' } }, Type.Array(Customer))
  t.strictSame(await post('/v1', [{ name: 77 }]), [{ id: 2 }])
})
