import Fastify, { type FastifyRequest } from 'fastify'
import { Type } from '@sinclair/typebox'
import { z } from 'zod'
import { defineApi, type Webhook } from 'fastify-laniakea'
import { exactly } from './exactly.js'

interface Row {
  id: number
  customerId: number
}
declare const row: Row
declare function namesOf(ids: number[]): Promise<string[]>

const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
const output = api.output<Row>('Order')
const input = api.input<Row>('NewOrder', { defaults: false })
const Named = Type.Object({ name: Type.String() })
const Identified = Type.Object({ id: Type.Integer() })

// api.field

output.version('v1', {
  schema: Type.Object({ phone: api.field(Type.String(), { since: 'v3' }) }),
  map: () => ({ phone: '' })
})
api.field(Type.String(), ['v1', 'v3'])
// @ts-expect-error no such version
api.field(Type.String(), { since: 'v4' })
// @ts-expect-error a field is in some version
api.field(Type.String(), false)

// load

const Order = output
  .version('v3', {
    schema: Named,
    load: async (orders, { request }) => {
      exactly<Row[]>()(orders)
      exactly<string | undefined>()(request?.url)
      return namesOf(orders.map((order) => order.customerId))
    },
    map: (_order, _context, name) => {
      exactly<string>()(name)
      return { name }
    }
  })
  .version('v2', {
    schema: Identified,
    load: (newer) => {
      exactly<Array<{ name: string }>>()(newer)
      return newer.map(({ name }) => name.length)
    },
    migrate: (_newer, _context, id) => ({ id })
  })
  .version('v1', {
    schema: Identified,
    load: (orders) => orders.map((order) => order.customerId),
    map: (_order, _context, id) => ({ id })
  })
const NewOrder = input
  .version('v2', {
    schema: Named,
    load: async (bodies) => bodies.map(({ name }) => name.length),
    map: (_body, _context, customerId) => ({ id: 0, customerId })
  })
  .version('v1', {
    schema: Identified,
    load: (bodies) => namesOf(bodies.map(({ id }) => id)),
    migrate: (_body, _context, name) => ({ name })
  })
output.version('v1', {
  schema: Identified,
  load: (orders) => namesOf(orders.map(({ id }) => id)),
  // @ts-expect-error the result is a string
  map: (_order, _context, id) => ({ id })
})
// @ts-expect-error nothing loads
output.version('v1', { schema: Named, map: (_order, _context, name) => ({ name }) })
// @ts-expect-error nothing gets the results
output.version('v1', { schema: Identified, load: () => [1] })
// @ts-expect-error a load gives a list
output.version('v1', { schema: Identified, load: async () => 1, map: (order) => order })

exactly<Promise<unknown>>()(Order.renderAsync('v1', row))
exactly<Promise<Row>>()(NewOrder.parseAsync('v1', {}))
// @ts-expect-error no such version
Order.renderAsync('v4', row)
Fastify().get('/', async (request) => {
  exactly<Row>()(await request.resolve(NewOrder).parseAsync({}))
  return request.resolve(Order).renderAsync(row)
})

// headers and status

const found = api.output<{ rows: Row[]; total: number }>('Found')
found.version('v1', {
  schema: Type.Array(Order),
  map: (result) => result.rows,
  headers: {
    'x-total-count': { schema: Type.Integer(), map: (result) => result.total },
    'x-state': { schema: z.enum(['some', 'none']), map: ({ total }) => (total ? 'some' : 'none') },
    'x-first': { schema: { type: 'integer' }, map: (result) => result.rows[0]?.id }
  },
  status: { 201: 200 }
})
output.version('v1', { schema: Identified, status: { 201: 200 } })
output.version('v1', {
  schema: Identified,
  headers: { 'x-id': { schema: Type.Integer(), map: (order) => order.id } }
})
output.version('v1', {
  schema: Identified,
  // @ts-expect-error the header is a string
  headers: { 'x-id': { schema: Type.String(), map: (order) => order.id } }
})
// @ts-expect-error a status does not stand in for a map
output.version('v1', { schema: Named, status: { 201: 200 } })
// @ts-expect-error a status is a number
output.version('v1', { schema: Identified, status: { 201: '200' } })
// @ts-expect-error only an output has a status
input.version('v1', { schema: Named, map: () => row, status: { 201: 200 } })

// Examples

Order.example('first', row).example('second', row)
NewOrder.example('first', row, { v1: { id: 1 }, v2: { name: 'Ada' } })
output
  .version('v2', { schema: Identified })
  .example('chained', row)
  .version('v1', { schema: Named, migrate: (v2) => ({ name: String(v2.id) }) })
// @ts-expect-error not the model
Order.example('first', { name: '' })
// @ts-expect-error no such version
NewOrder.example('first', row, { v4: {} })
// @ts-expect-error an input's example says what is sent
NewOrder.example('first', row)

// Webhooks

const OrderPaid = api.webhook('order.paid', Order, { version: { since: 'v2' } })
exactly<Webhook<Row, 'v1' | 'v2' | 'v3'>>()(OrderPaid)
export const webhooks: Array<Webhook<Row>> = [OrderPaid]
api.webhook('order.lost', Type.Object({ data: Order })).renderAsync('v1', { data: row })
// @ts-expect-error not the model
OrderPaid.render('v2', { name: '' })
// @ts-expect-error no such version
OrderPaid.render('v4', row)
// @ts-expect-error no such version
api.webhook('order.sent', Order, { version: 'v4' })

// A request outside a route

declare const request: FastifyRequest
await Order.renderAsync('v1', row, { request })
NewOrder.parse('v1', {}, { request })
api.webhook('order.sent', Order).render('v1', row, { request })
// @ts-expect-error no such option
Order.render('v1', row, { tenant: 1 })

// A Date in a model

const Stamped = Type.Object({ at: Type.String(), until: Type.Union([Type.String(), Type.Null()]) })
api
  .output<{ at: Date; until: Date | null }>('Stamp')
  .version('v2', { schema: Stamped })
  .version('v1', {
    schema: Identified,
    migrate: (newer) => {
      exactly<Date>()(newer.at)
      return { id: newer.at.getTime() }
    }
  })
// @ts-expect-error a Date is no number
api.output<{ id: Date }>('Stamp').version('v1', { schema: Identified })
// @ts-expect-error the schema does not allow this null
api.output<{ at: Date | null; until: null }>('Stamp').version('v1', { schema: Stamped })
