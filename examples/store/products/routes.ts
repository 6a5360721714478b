import { randomUUID } from 'node:crypto'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { api, Db } from '../api.js'
import { repositories } from '../database/repositories.js'
import { Announcer } from '../webhooks.js'
import { NewProduct, Product, ProductCreated } from './contracts.js'
import { Products } from './resource.js'

/** The column by which clients know a product. */
const PublicId = api.token<'product_id' | 'uuid'>('PublicId')

export const productRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.laniakea.bind(PublicId, { v1: 'product_id', v2: 'uuid' })

  app.route({
    method: 'GET',
    url: '/products',
    schema: {
      operationId: 'listProducts',
      tags: ['Products'],
      summary: 'List products',
      ...Products.schemas.page
    },
    handler: (request) => request.resolve(Products).page()
  })

  app.route({
    method: 'GET',
    url: '/products/:id',
    schema: {
      operationId: 'getProduct',
      tags: ['Products'],
      summary: 'Get a product',
      ...Products.schemas.item
    },
    handler: (request) => request.resolve(Products).item()
  })

  app.route({
    method: 'POST',
    url: '/products',
    schema: {
      operationId: 'createProduct',
      tags: ['Products'],
      summary: 'Create a product',
      body: NewProduct,
      response: { 201: Product }
    },
    async handler(request, reply) {
      const products = repositories.product.using(request.resolve(Db))
      const product = await products.create({ uuid: randomUUID(), ...request.body })
      const announce = request.resolve(Announcer)
      announce(ProductCreated, product)
      const id = product[request.resolve(PublicId)]
      const location = request.urlFor('getProduct', { id })
      return reply.code(201).header('location', location).send(product)
    }
  })
}
