import { defineResource, filtersFor } from 'fastify-laniakea/sql'
import { api, Db, V3_LISTS } from '../api.js'
import { repositories } from '../database/repositories.js'
import { Product, Uuid } from './contracts.js'

const product = filtersFor(repositories.product)
const filters = { search: product.search(['name']) }
const byName = { by: 'name', nulls: 'never' } as const

const productsV2 = {
  filters,
  sorters: { id: { by: 'uuid', nulls: 'never' }, name: byName },
  defaultOrder: ['id'],
  item: product.exact('uuid', Uuid)
} as const

export const Products = defineResource(api, 'Products', {
  repository: repositories.product,
  output: Product,
  database: Db
})
  .version('v1', { filters, sorters: { id: 'product_id', name: byName } })
  .version('v2', productsV2)
  .version('v3', { ...productsV2, ...V3_LISTS })
