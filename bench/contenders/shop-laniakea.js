import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import {
  addHealth,
  NewProductSchema,
  productFields,
  PRODUCTS,
  save,
  SellerSchema,
  TagSchema
} from './shop.js'

const api = defineApi({ versions: ['v1', 'v2'], default: 'v2' })

const NewProduct = api
  .input('NewProduct')
  .version('v2', {
    schema: NewProductSchema,
    map: (body) => ({ title: body.name, cents: Math.round(body.price * 100) })
  })
  .version('v1', {
    schema: Type.Object({ title: Type.String(), price: Type.Number() }),
    migrate: (v1) => ({ name: v1.title, price: v1.price })
  })

const Saved = api.output('Saved').version('v1', {
  schema: Type.Object(productFields),
  map: (product) => ({ id: product.productId, name: product.title, price_cents: product.cents })
})

const Seller = api
  .output('Seller')
  .version('v2', {
    schema: SellerSchema,
    map: (seller) => ({
      id: seller.sellerId,
      first_name: seller.firstName,
      last_name: seller.lastName
    })
  })
  .version('v1', {
    schema: Type.Object({ id: Type.Integer(), name: Type.String() }),
    migrate: (v2) => ({ id: v2.id, name: `${v2.first_name} ${v2.last_name}` })
  })

const Tag = api
  .output('Tag')
  .version('v1', { schema: TagSchema, map: (tag) => ({ id: tag.tagId, label: tag.text }) })

const Product = api.output('Product').version('v1', {
  schema: Type.Object({ ...productFields, seller: Seller, tags: Type.Array(Tag) }),
  map: (product) => ({
    id: product.productId,
    name: product.title,
    price_cents: product.cents,
    seller: product.seller,
    tags: product.tags
  })
})

export default async function build() {
  const app = Fastify()
  await app.register(laniakea, { api, select: { path: true, header: 'api-version' } })
  addHealth(app)
  app.post(
    '/products',
    { schema: { body: NewProduct, response: { 201: Saved } } },
    async (request, reply) => {
      reply.code(201)
      return save(request.body)
    }
  )
  app.get('/products', { schema: { response: { 200: Type.Array(Product) } } }, async () => PRODUCTS)
  return app
}
