// The hand-written shop's POST as an app that has adopted the plugin would have it.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import { addHealth, NewProductSchema, productFields, save } from './shop.js'

async function create({ body }, reply) {
  reply.code(201)
  const product = save({ title: body.name, cents: Math.round(body.price * 100) })
  return { id: product.productId, name: product.title, price_cents: product.cents }
}

export default async function build() {
  const app = Fastify()
  await app.register(laniakea, {
    api: defineApi({ versions: ['v2'], default: 'v2' }),
    select: { path: true, header: 'api-version' },
    compat: { until: 'v2' }
  })
  addHealth(app)
  const schema = { body: NewProductSchema, response: { 201: Type.Object(productFields) } }
  app.post('/products', { version: true, schema }, create)
  return app
}
