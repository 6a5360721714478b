import t from 'tap'
import { Type } from '@sinclair/typebox'
import { z } from 'zod'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'

const ROW = { id: 7, cents: 150, secret: 'x' }

function defineOrders(options = {}) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'], ...options })
  const Order = api
    .output('Order')
    .version('v3', { schema: Type.Object({ cents: Type.Integer() }) })
    .version('v2', {
      schema: Type.Object({ dollars: Type.Number() }),
      migrate: ({ cents }) => ({ dollars: cents / 100 })
    })
  return { api, Order }
}

t.test('a webhook renders its payload in each version of its range', async (t) => {
  const { api, Order } = defineOrders()
  const OrderPaid = api.webhook('order.paid', Order, { version: { since: 'v2' } })
  t.match(OrderPaid, { name: 'order.paid', versions: ['v2', 'v3'] })
  t.strictSame(OrderPaid.render('v2', ROW), { dollars: 1.5 })
  t.strictSame(await OrderPaid.renderAsync('v3', ROW), { cents: 150 })
})

t.test('a version outside the range is refused', async (t) => {
  const { api, Order } = defineOrders()
  const OrderPaid = api.webhook('order.paid', Order, { version: { since: 'v2' } })
  const refusal = {
    code: 'LNK_WEBHOOK_NOT_IN_VERSION',
    message: 'The webhook order.paid is not in version v1. Its versions are v2, v3'
  }
  t.throws(() => OrderPaid.render('v1', ROW), refusal)
  await t.rejects(OrderPaid.renderAsync('v1', ROW), refusal)
  t.throws(() => OrderPaid.render('v9', ROW), { code: 'LNK_UNDECLARED_VERSION' })
})

t.test('a retired version is refused, and is not among its versions', async (t) => {
  const { api, Order } = defineOrders({ lifecycle: { v1: { retired: true } } })
  const OrderPaid = api.webhook('order.paid', Order)
  t.strictSame(OrderPaid.versions, ['v2', 'v3'])
  t.throws(() => OrderPaid.render('v1', ROW), { message: /retired/ })
})

t.test('a payload may be any schema', async (t) => {
  const { api, Order } = defineOrders()
  const wrapped = api.webhook('order.sent', Type.Object({ data: Order }))
  const plain = api.webhook('order.lost', z.object({ id: z.int() }))
  t.strictSame(wrapped.render('v1', { data: ROW }), { data: { dollars: 1.5 } })
  t.strictSame(plain.render('v1', ROW), { id: 7 })
})

t.test('a payload that loads needs renderAsync', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Name = api.output('Name').version('v1', {
    schema: Type.String(),
    load: async (ids) => ids.map((id) => `user ${id}`),
    map: (_id, _context, name) => name
  })
  const Joined = api.webhook('user.joined', Name)
  t.equal(await Joined.renderAsync('v1', 7), 'user 7')
  t.throws(() => Joined.render('v1', 7), { code: 'LNK_NEEDS_ASYNC', message: /renderAsync/ })
})

t.test('a webhook is in the documents of its range', async (t) => {
  const { api, Order } = defineOrders()
  api.webhook('order.paid', Order, { version: { since: 'v2' }, summary: 'An order was paid' })
  const app = await createApp(t, { api })
  await app.ready()
  t.notOk(app.laniakea.openapi('v1').webhooks)
  const { webhooks, components } = app.laniakea.openapi('v2')
  t.match(webhooks['order.paid'].post, {
    summary: 'An order was paid',
    requestBody: {
      content: { 'application/json': { schema: { $ref: '#/components/schemas/Order' } } }
    }
  })
  t.strictSame(components.schemas.Order.required, ['dollars'])
})

t.test('a payload that some version of the range cannot write fails at boot', async (t) => {
  const { api, Order } = defineOrders({ fallback: 'none' })
  api.webhook('order.paid', Order)
  const app = await createApp(t, { api })
  await t.rejects(app.ready(), { code: 'LNK_MISSING_DEFINITION' })
})

t.test('an input as a payload fails at boot', async (t) => {
  const { api } = defineOrders()
  api.webhook('order.paid', api.input('NewOrder').version('v1', { schema: Type.String() }))
  const app = await createApp(t, { api })
  await t.rejects(app.ready(), { message: /NewOrder is an input/ })
})

t.test('a wrong argument is refused at once', async (t) => {
  const { api, Order } = defineOrders()
  api.webhook('order.paid', Order)
  t.throws(() => api.webhook('order.paid', Order), { message: /declared twice/ })
  t.throws(() => api.webhook('', Order), { message: /needs the name of its event/ })
  t.throws(() => api.webhook('a'), { message: /needs an output/ })
  t.throws(() => api.webhook('a', Order, { since: 'v2' }), { message: /no option "since"/ })
  t.throws(() => api.webhook('a', Order, { version: false }), { message: /Leave it out/ })
  t.throws(() => api.webhook('a', Order, { version: 'v9' }), { code: 'LNK_UNDECLARED_VERSION' })
  t.throws(() => api.webhook('a', Order, { summary: 1 }), { message: /takes text/ })
})

t.test('a caller can pass its request on to load and map', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const definition = {
    schema: Type.String(),
    load: (texts, { request }) => texts.map(() => request.tenant),
    map: (text, { request }, tenant) => `${text} ${tenant} ${request.id}`
  }
  const Note = api.output('Note').version('v1', definition)
  const NewNote = api.input('NewNote').version('v1', definition)
  const options = { request: { id: 7, tenant: 'acme' } }
  for (const convert of [
    Note.renderAsync,
    NewNote.parseAsync,
    api.webhook('noted', Note).renderAsync
  ]) {
    t.equal(await convert('v1', 'hello', options), 'hello acme 7')
  }
})
