import fc from 'fast-check'
import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'

const orderOf = (id) => ({ id, customerId: id * 10 })
const wireOf = (id) => ({ id, name: `customer ${id * 10}` })
const namesOf = (orders) => orders.map((order) => `customer ${order.customerId}`)

/** v1 has a name that the model lacks. `calls` has the arguments of each load. */
function defineOrders(load = namesOf, options = {}) {
  const api = defineApi({ versions: ['v1', 'v2'], ...options })
  const calls = []
  const Order = api
    .output('Order')
    .version('v2', { schema: Type.Object({ id: Type.Integer() }) })
    .version('v1', {
      schema: Type.Object({ id: Type.Integer(), name: Type.String() }),
      async load(orders, context) {
        calls.push({ orders, version: context.version, url: context.request?.url })
        return load(orders, context)
      },
      map: (order, _context, name) => ({ id: order.id, name })
    })
  return { api, Order, calls }
}

async function serve(t, api, schema, model) {
  const app = await createApp(t, { api })
  app.get('/', { schema: { response: { 200: schema } } }, async () => model)
  return app
}

t.test('a page of 100 rows with a nested contract that loads makes one call', async (t) => {
  const { api, Order, calls } = defineOrders()
  const Line = api.output('Line').version('v1', {
    schema: Type.Object({ order: Order }),
    map: (id) => ({ order: orderOf(id) })
  })
  const ids = Array.from({ length: 100 }, (_, index) => index)
  const app = await serve(t, api, Type.Object({ data: Type.Array(Line) }), { data: ids })
  const reply = await app.inject('/v1')
  t.strictSame(reply.json(), { data: ids.map((id) => ({ order: wireOf(id) })) })
  t.strictSame(calls, [{ orders: ids.map(orderOf), version: 'v1', url: '/v1' }])
})

t.test('a version that does not pass through the step never loads', async (t) => {
  const { api, Order, calls } = defineOrders()
  const app = await serve(t, api, Order, orderOf(1))
  t.strictSame((await app.inject('/v2')).json(), { id: 1 })
  t.strictSame(Order.render('v2', orderOf(1)), { id: 1 })
  t.strictSame(calls, [])
})

t.test('a payload without values makes no call', async (t) => {
  const { api, Order, calls } = defineOrders()
  const schema = Type.Object({
    none: Type.Array(Order),
    absent: Type.Optional(Order),
    nothing: Type.Union([Order, Type.Null()])
  })
  const app = await serve(t, api, schema, { none: [], nothing: null })
  t.equal((await app.inject('/v1')).body, '{"none":[],"nothing":null}')
  t.strictSame(calls, [])
})

t.test('values in fields, tuples, records and unions share one call', async (t) => {
  const { api, Order, calls } = defineOrders()
  const tagged = (kind, schema) => Type.Object({ kind: Type.Literal(kind), value: schema })
  const schema = Type.Object({
    field: Order,
    tuple: Type.Tuple([Type.String(), Order]),
    record: Type.Record(Type.String(), Order),
    events: Type.Array(Type.Union([tagged('order', Order), tagged('size', Type.Integer())]))
  })
  const place = (valueOf) => ({
    field: valueOf(1),
    tuple: ['a', valueOf(2)],
    record: { a: valueOf(3) },
    events: [
      { kind: 'size', value: 0 },
      { kind: 'order', value: valueOf(4) }
    ]
  })
  const model = place(orderOf)
  const app = await serve(t, api, schema, model)
  t.strictSame((await app.inject('/v1')).json(), place(wireOf))
  t.equal(calls.length, 1)
  t.strictSame(model, place(orderOf), "the handler's value is as it was")
})

t.test('a load beside migrate gets the newer wire values, and serves older versions', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
  const calls = []
  const Code = api
    .output('Code')
    .version('v3', { schema: Type.String(), map: (id) => `#${id}` })
    .version('v2', {
      schema: Type.String(),
      load(codes) {
        calls.push(codes)
        return codes.map((code) => code.length)
      },
      migrate: (code, _context, length) => `${code}/${length}`
    })
    .version('v1', { schema: Type.String(), migrate: (code, _context, none) => `${code} ${none}` })
  const app = await serve(t, api, Type.Array(Code), [7, 42, 7])
  t.strictSame((await app.inject('/v3')).json(), ['#7', '#42', '#7'])
  t.strictSame((await app.inject('/v2')).json(), ['#7/2', '#42/3', '#7/2'])
  t.equal((await app.inject('/v1')).json()[1], '#42/3 undefined')
  t.strictSame(calls, Array(2).fill(['#7', '#42', '#7']))
})

t.test('any tree makes one call for each level, and maps each node once', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  let calls = 0
  let maps = 0
  const Node = api.output('Node')
  Node.version('v1', {
    schema: Type.Object({ twice: Type.Integer(), kids: Type.Array(Node) }),
    async load(nodes) {
      calls++
      return nodes.map(({ id }) => id * 2)
    },
    map({ kids }, _context, twice) {
      maps++
      return { twice, kids }
    }
  })
  const { tree } = fc.letrec((tie) => ({
    tree: fc.record({
      id: fc.nat(1000),
      kids: fc.oneof({ maxDepth: 5 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 3 }))
    })
  }))
  const expected = ({ id, kids }) => ({ twice: id * 2, kids: kids.map(expected) })
  const height = ({ kids }) => 1 + Math.max(0, ...kids.map(height))
  const size = ({ kids }) => kids.reduce((sum, kid) => sum + size(kid), 1)
  const property = fc.asyncProperty(tree, async (root) => {
    calls = maps = 0
    const wire = await Node.renderAsync('v1', root)
    const isRight = JSON.stringify(wire) === JSON.stringify(expected(root))
    return isRight && calls === height(root) && maps === size(root)
  })
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 200 }))
})

t.test('requests that load at the same time each get their own results', async (t) => {
  const { promise: isSecondLoaded, resolve } = withResolvers()
  const { api, Order } = defineOrders(async (orders, { request }) => {
    if (request.query.who === 'first') await isSecondLoaded
    else resolve()
    return orders.map(() => request.query.who)
  })
  const app = await serve(t, api, Order, orderOf(1))
  const replies = await Promise.all([app.inject('/v1?who=first'), app.inject('/v1?who=second')])
  t.strictSame(
    replies.map((reply) => reply.json().name),
    ['first', 'second']
  )
})

function withResolvers() {
  const resolvers = {}
  resolvers.promise = new Promise((resolve) => Object.assign(resolvers, { resolve }))
  return resolvers
}

t.test("a load's error keeps its status", async (t) => {
  const { api, Order } = defineOrders(() => {
    throw Object.assign(new Error('No such customer'), { statusCode: 404 })
  })
  const app = await serve(t, api, Order, orderOf(1))
  t.match((await app.inject('/v1')).json(), { statusCode: 404, message: 'No such customer' })
})

t.test('a wrong number of results is a 500', async (t) => {
  for (const [results, gave] of [
    [['a'], '1'],
    [['a', 'b', 'c'], '3'],
    [new Map(), 'no list']
  ]) {
    const { api, Order } = defineOrders(() => results)
    const Orders = api.output('Orders').version('v1', { schema: Type.Array(Order) })
    const orders = [orderOf(1), orderOf(2)]
    const app = await serve(t, api, Orders, orders)
    t.equal((await app.inject('/v1')).statusCode, 500)
    await t.rejects(Orders.renderAsync('v1', orders), {
      code: 'LNK_INVALID_LOAD',
      message: `Order in version v1: load must give one result for each value, in order. It got 2, and gave ${gave}`
    })
  }
})

t.test('a loaded value is checked against its schema, by its path', async (t) => {
  const { api, Order } = defineOrders(() => ['Ada', null])
  const Orders = api.output('Orders').version('v1', { schema: Type.Array(Order) })
  await t.rejects(Orders.renderAsync('v1', [orderOf(1), orderOf(2)]), {
    code: 'LNK_INVALID_REPLY',
    message: /^Order in version v1: reply\/1\/name must be string/
  })
})

t.test('a map that throws or gives a promise is an error that names the contract', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const define = (map) =>
    api.output('Name').version('v1', { schema: Type.String(), load: (ids) => ids, map })
  await t.rejects(define((id) => id.first.name).renderAsync('v1', 1), {
    code: 'LNK_INVALID_REPLY',
    message: /^Name in version v1: reply could not be written/
  })
  await t.rejects(define(() => Promise.resolve('')).renderAsync('v1', 1), {
    message: /^Name in version v1: .*promise/
  })
})

t.test('a model that was not awaited is an error, and is not loaded', async (t) => {
  const { Order, calls } = defineOrders()
  await t.rejects(Order.renderAsync('v1', Promise.resolve(orderOf(1))), {
    code: 'LNK_INVALID_REPLY',
    message: /is a promise/
  })
  t.strictSame(calls, [])
})

t.test('cyclic data is an error, and ends quickly where it branches', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Node = api.output('Node')
  Node.version('v1', { schema: Type.Array(Node), load: (nodes) => nodes, map: (node) => node })
  for (const branches of [1, 1000]) {
    const node = []
    node.push(...Array(branches).fill(node))
    await t.rejects(Node.renderAsync('v1', node), { code: 'LNK_INVALID_REPLY', message: /cyclic/ })
  }
})

t.test('render throws where a version loads, and names renderAsync', async (t) => {
  const { api, Order } = defineOrders()
  const Orders = api.output('Orders').version('v1', { schema: Type.Array(Order) })
  const refusal = { code: 'LNK_NEEDS_ASYNC', message: /Use renderAsync/ }
  t.throws(() => Order.render('v1', orderOf(1)), refusal)
  t.throws(() => Orders.render('v1', []), refusal)
  t.strictSame(await Order.renderAsync('v1', orderOf(1)), wireOf(1))
})

t.test('request.resolve gives renderAsync, whose load gets the request', async (t) => {
  const { api, Order, calls } = defineOrders()
  const app = await createApp(t, { api })
  app.get('/', { version: true }, (request) => request.resolve(Order).renderAsync(orderOf(1)))
  t.strictSame((await app.inject('/v1')).json(), wireOf(1))
  t.strictSame((await app.inject('/v2')).json(), { id: 1 })
  t.match(calls, [{ url: '/v1' }])
})

t.test('a field outside its range is not loaded', async (t) => {
  const { api, Order, calls } = defineOrders()
  const Box = api.output('Box').version('v1', {
    schema: Type.Object({ order: api.field(Order, 'v2') })
  })
  t.strictSame(Box.render('v1', { order: orderOf(1) }), {})
  t.strictSame(calls, [])
})

t.test('a load works under compat', async (t) => {
  const { api, Order, calls } = defineOrders()
  const app = await createApp(t, { api, compat: { until: 'v1' } })
  app.get('/', { schema: { response: { 200: Type.Array(Order) } } }, () => [1, 2].map(orderOf))
  t.strictSame((await app.inject('/v1')).json(), [1, 2].map(wireOf))
  t.equal(calls.length, 1)
})

t.test('a load without a step, or one that is no function, is refused at once', async (t) => {
  const Name = defineApi({ versions: ['v1'] }).output('Name')
  const schema = Type.String()
  t.throws(() => Name.version('v1', { schema, load: () => [] }), /load needs a map or migrate/)
  t.throws(() => Name.version('v1', { schema, load: [], map: String }), /load must be a function/)
})

t.test(
  'a Map or a promise around a contract that loads is refused, in the version at hand',
  async (t) => {
    const api = defineApi({ versions: ['v1', 'v2'] })
    const Name = api
      .output('Name')
      .version('v1', { schema: Type.String(), load: (ids) => ids, map: String })
    const Names = api
      .output('Names')
      .version('v1', { schema: Type.Array(Type.Record(Type.String(), Name)) })
    for (const version of api.versions) {
      for (const holder of [new Map([['a', 1]]), Promise.resolve({ a: 1 })]) {
        await t.rejects(Names.renderAsync(version, [holder]), {
          message: `Names in version ${version}: reply/0 must be a plain object`
        })
      }
    }
  }
)
