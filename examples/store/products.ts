import { randomUUID } from 'node:crypto'
import { Type } from '@sinclair/typebox'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { defineResource, filtersFor, type Row } from 'fastify-laniakea/sql'
import { api, Db } from './api.js'
import { Id, Name, toCents } from './fields.js'
import { repositories } from './repositories.js'

type ProductRow = Row<typeof repositories.product>

const Dollars = Type.Number({
  minimum: 0,
  maximum: 1_000_000,
  description: 'In dollars, rounded to cents.'
})
const Uuid = Type.String({ format: 'uuid' })

const NewProduct = api
  .input<{ name: string; cents: number }>('NewProduct')
  .version('v2', {
    schema: Type.Object({ name: Name, price: Dollars }),
    map: (body) => ({ name: body.name, cents: toCents(body.price) })
  })
  .version('v1', {
    schema: Type.Object({ product_name: Name, product_price: Dollars }),
    migrate: (v1) => ({ name: v1.product_name, price: v1.product_price })
  })

const Product = api
  .output<ProductRow>('Product')
  .version('v1', {
    schema: Type.Object({
      id: Id,
      name: Type.String(),
      price: Type.Number({ description: 'In dollars.' })
    }),
    map: (product) => ({ id: product.product_id, name: product.name, price: product.cents / 100 })
  })
  .version('v2', {
    schema: Type.Object({
      id: Uuid,
      name: Type.String(),
      price: Type.Integer({ description: 'In cents.' })
    }),
    map: (product) => ({ id: product.uuid, name: product.name, price: product.cents })
  })

/** The column by which clients know a product. */
const PublicId = api.token<'product_id' | 'uuid'>('PublicId')

const product = filtersFor(repositories.product)
const filters = { search: product.search(['name']) }
const byName = { by: 'name', nulls: 'never' } as const

const Products = defineResource(api, 'Products', {
  repository: repositories.product,
  output: Product,
  database: Db
})
  .version('v1', { filters, sorters: { id: 'product_id', name: byName } })
  .version('v2', {
    filters,
    sorters: { id: { by: 'uuid', nulls: 'never' }, name: byName },
    defaultOrder: ['id'],
    item: product.exact('uuid', Uuid)
  })

const products: FastifyPluginAsyncTypebox = async (app) => {
  app.laniakea.bind(PublicId, { v1: 'product_id', v2: 'uuid' })

  app.get(
    '/products',
    { schema: { operationId: 'listProducts', ...Products.schemas.page } },
    (request) => request.resolve(Products).page()
  )
  app.get(
    '/products/:id',
    { schema: { operationId: 'getProduct', ...Products.schemas.item } },
    (request) => request.resolve(Products).item()
  )

  app.post(
    '/products',
    {
      schema: { operationId: 'createProduct', body: NewProduct, response: { 201: Product } }
    },
    async (request, reply) => {
      const created = await repositories.product
        .using(request.resolve(Db))
        .create({ uuid: randomUUID(), ...request.body })
      const location = request.urlFor('getProduct', { id: created[request.resolve(PublicId)] })
      return reply.code(201).header('location', location).send(created)
    }
  )
}

export default products
