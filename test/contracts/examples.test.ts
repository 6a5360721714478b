import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'

const Cents = Type.Object({ cents: Type.Integer() })
const Dollars = Type.Object({ dollars: Type.Number() })

function definePrices() {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const Price = api
    .output('Price')
    .version('v2', { schema: Cents })
    .version('v1', { schema: Dollars, migrate: ({ cents }) => ({ dollars: cents / 100 }) })
  const NewPrice = api
    .input('NewPrice')
    .version('v2', { schema: Cents })
    .version('v1', { schema: Dollars, migrate: ({ dollars }) => ({ cents: dollars * 100 }) })
  return { api, Price, NewPrice }
}

t.test('an example that does not hold is no error at boot', async (t) => {
  const { api, Price, NewPrice } = definePrices()
  Price.example('lamp', { cents: 'free' })
  NewPrice.example('lamp', { cents: 1 }, { v1: { dollars: 2 }, v2: 'nothing' })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: NewPrice, response: { 200: Price } } }, async (r) => r.body)
  const reply = await app.inject({ method: 'POST', url: '/v1', payload: { dollars: 2 } })
  t.strictSame(reply.json(), { dollars: 2 })
})

t.test('a chain of versions goes on after an example', async (t) => {
  const Price = defineApi({ versions: ['v1', 'v2'] })
    .output('Price')
    .version('v2', { schema: Cents })
    .example('lamp', { cents: 1999 })
    .version('v1', { schema: Type.Integer(), migrate: ({ cents }) => cents })
  t.equal(Price.render('v1', { cents: 5 }), 5)
})

t.test('a wrong argument is refused at once', async (t) => {
  const { Price, NewPrice } = definePrices()
  const model = { cents: 1 }
  Price.example('lamp', model)
  t.throws(() => Price.example('lamp', model), { message: /two examples named "lamp"/ })
  t.throws(() => Price.example(model), { message: /needs a name/ })
  t.throws(() => Price.example('desk', model, { v2: model }), { message: /takes only a model/ })
  t.throws(() => NewPrice.example('desk', model), { message: /needs what the versions send/ })
  t.throws(() => NewPrice.example('desk', model, { v3: model }), { code: 'LNK_UNDECLARED_VERSION' })
})
