import { Type } from '@sinclair/typebox'
import type { Row } from 'fastify-laniakea/sql'
import { api } from '../api.js'
import { Id, Name, toCents } from '../fields.js'
import type { repositories } from '../database/repositories.js'

type ProductRow = Row<typeof repositories.product>

const Dollars = Type.Number({
  minimum: 0,
  maximum: 1_000_000,
  description: 'In dollars, rounded to cents.'
})
export const Uuid = Type.String({ format: 'uuid' })

export const NewProduct = api
  .input<{ name: string; cents: number }>('NewProduct')
  .version('v2', {
    schema: Type.Object({ name: Name, price: Dollars }),
    map: (body) => ({ name: body.name, cents: toCents(body.price) })
  })
  .version('v1', {
    schema: Type.Object({ product_name: Name, product_price: Dollars }),
    migrate: (v1) => ({ name: v1.product_name, price: v1.product_price })
  })
  .example(
    'lamp',
    { name: 'Lamp', cents: 1999 },
    {
      v1: { product_name: 'Lamp', product_price: 19.99 },
      v2: { name: 'Lamp', price: 19.99 }
    }
  )

export const Product = api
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
  .example('lamp', {
    product_id: 7,
    uuid: '0b9d3c4e-6f1a-4c57-9d0e-2a8b7c6d5e4f',
    name: 'Lamp',
    cents: 1999
  })

export const ProductCreated = api.webhook('product.created', Product, {
  version: { since: 'v2' },
  summary: 'A product was created'
})
