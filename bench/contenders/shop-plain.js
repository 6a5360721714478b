// The shop's newest version by hand. It uses no hook and no route constraint, which would slow it.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import {
  addHealth,
  NewProductSchema,
  productFields,
  PRODUCTS,
  save,
  SellerSchema,
  TagSchema
} from './shop.js'

const Product = Type.Object({ ...productFields, seller: SellerSchema, tags: Type.Array(TagSchema) })

const toTag = (tag) => ({ id: tag.tagId, label: tag.text })
const toSeller = (seller) => ({
  id: seller.sellerId,
  first_name: seller.firstName,
  last_name: seller.lastName
})
const toProduct = (product) => ({
  id: product.productId,
  name: product.title,
  price_cents: product.cents,
  seller: toSeller(product.seller),
  tags: product.tags.map(toTag)
})

async function create({ body, headers }, reply) {
  if ((headers['api-version'] ?? 'v2') !== 'v2') {
    return reply.code(400).send({ message: 'Unknown version' })
  }
  reply.code(201).header('api-version', 'v2').header('vary', 'Api-Version')
  const product = save({ title: body.name, cents: Math.round(body.price * 100) })
  return { id: product.productId, name: product.title, price_cents: product.cents }
}

async function list(request, reply) {
  reply.header('api-version', 'v2').header('vary', 'Api-Version')
  return PRODUCTS.map(toProduct)
}

export default function build() {
  const app = Fastify()
  addHealth(app)
  for (const path of ['/v2/products', '/products']) {
    app.post(
      path,
      { schema: { body: NewProductSchema, response: { 201: Type.Object(productFields) } } },
      create
    )
    app.get(path, { schema: { response: { 200: Type.Array(Product) } } }, list)
  }
  return app
}
