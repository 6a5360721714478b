// 100 versions, in which the price has been renamed ten times. Each migration is a function of its own, as in a real
// app: one closure with computed keys would be optimised quite differently.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import { PRODUCTS, save } from './shop.js'

const api = defineApi({ versions: Array.from({ length: 100 }, (_, index) => `v${index + 1}`) })

const taking = (price) => Type.Object({ name: Type.String(), [price]: Type.Integer() })
const giving = (price) =>
  Type.Object({ id: Type.Integer(), name: Type.String(), [price]: Type.Integer() })

const NewProduct = api
  .input('NewProduct')
  .version('v100', {
    schema: taking('cents'),
    map: (body) => ({ title: body.name, cents: body.cents })
  })
  .version('v91', {
    schema: taking('cents9'),
    migrate: (older) => ({ name: older.name, cents: older.cents9 })
  })
  .version('v81', {
    schema: taking('cents8'),
    migrate: (older) => ({ name: older.name, cents9: older.cents8 })
  })
  .version('v71', {
    schema: taking('cents7'),
    migrate: (older) => ({ name: older.name, cents8: older.cents7 })
  })
  .version('v61', {
    schema: taking('cents6'),
    migrate: (older) => ({ name: older.name, cents7: older.cents6 })
  })
  .version('v51', {
    schema: taking('cents5'),
    migrate: (older) => ({ name: older.name, cents6: older.cents5 })
  })
  .version('v41', {
    schema: taking('cents4'),
    migrate: (older) => ({ name: older.name, cents5: older.cents4 })
  })
  .version('v31', {
    schema: taking('cents3'),
    migrate: (older) => ({ name: older.name, cents4: older.cents3 })
  })
  .version('v21', {
    schema: taking('cents2'),
    migrate: (older) => ({ name: older.name, cents3: older.cents2 })
  })
  .version('v11', {
    schema: taking('cents1'),
    migrate: (older) => ({ name: older.name, cents2: older.cents1 })
  })
  .version('v1', {
    schema: taking('cents0'),
    migrate: (older) => ({ name: older.name, cents1: older.cents0 })
  })

const Product = api
  .output('Product')
  .version('v100', {
    schema: giving('cents'),
    map: (product) => ({ id: product.productId, name: product.title, cents: product.cents })
  })
  .version('v91', {
    schema: giving('cents9'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents9: newer.cents })
  })
  .version('v81', {
    schema: giving('cents8'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents8: newer.cents9 })
  })
  .version('v71', {
    schema: giving('cents7'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents7: newer.cents8 })
  })
  .version('v61', {
    schema: giving('cents6'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents6: newer.cents7 })
  })
  .version('v51', {
    schema: giving('cents5'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents5: newer.cents6 })
  })
  .version('v41', {
    schema: giving('cents4'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents4: newer.cents5 })
  })
  .version('v31', {
    schema: giving('cents3'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents3: newer.cents4 })
  })
  .version('v21', {
    schema: giving('cents2'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents2: newer.cents3 })
  })
  .version('v11', {
    schema: giving('cents1'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents1: newer.cents2 })
  })
  .version('v1', {
    schema: giving('cents0'),
    migrate: (newer) => ({ id: newer.id, name: newer.name, cents0: newer.cents1 })
  })

export default async function build() {
  const app = Fastify()
  await app.register(laniakea, { api })
  app.post(
    '/products',
    { schema: { body: NewProduct, response: { 200: Product } } },
    async (request) => save(request.body)
  )
  app.get('/products', { schema: { response: { 200: Type.Array(Product) } } }, async () => PRODUCTS)
  return app
}
