import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../index.js'

/** The app of fixtures/format-1.json. Each option is one change that a team might make to it. */
export async function createShop({
  versions = ['v1', 'v2', 'v3'],
  defaultVersion = 'v2',
  lifecycle = {},
  fallback = 'inherit',
  user = {},
  order = {},
  prices = ['v1', 'v3'],
  description = 'An order.',
  flags = undefined,
  plugin = {},
  fastify = {}
} = {}) {
  const api = defineApi({ versions, default: defaultVersion ?? undefined, lifecycle, fallback })
  const User = api.output('User')
  User.version(versions[0], {
    schema: Type.Object({ name: Type.String(), manager: Type.Optional(User), ...user })
  })
  const Price = api.output('Price')
  for (const version of prices) {
    Price.version(version, {
      schema: Type.Object({ amount: Type.Number() }),
      map: (cents) => ({ amount: version === 'v3' ? cents : cents / 100 })
    })
  }
  const Order = api
    .output('Order')
    .version(versions[0], { schema: Type.Object({ buyer: User, price: Price }, { description }) })
  const NewOrder = api.input('NewOrder').version(versions[0], {
    schema: Type.Object({ item: Type.String({ maxLength: 20, description }), ...order })
  })

  const app = Fastify(fastify)
  await app.register(laniakea, { api, select: { path: true, header: 'api-version' }, ...plugin })
  if (flags) app.laniakea.bind(api.token('Rounds'), flags)
  app.get('/me', { schema: { response: { 200: User } } }, async () => ({ name: 'a' }))
  app.post(
    '/orders',
    { schema: { description, body: NewOrder, response: { 201: Order } } },
    async (request, reply) => reply.code(201).send({ buyer: { name: 'a' }, price: 150 })
  )
  app.get('/health', async () => 'ok')
  return app
}
