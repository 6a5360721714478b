// A resource over the table of a million rows.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import { defineRepositories, defineResource } from 'fastify-laniakea/sql'
import { openDatabase } from '../dist/store/database/connect.js'

export default async function build({ url }) {
  const db = openDatabase(url, true)
  const api = defineApi({ versions: ['v1'] })
  const { item } = defineRepositories()({ item: { key: 'id', columns: ['name', 'score'] } })
  const Item = api.output('Item').version('v1', {
    schema: Type.Object({ id: Type.Integer(), name: Type.String(), score: Type.Integer() })
  })
  const Items = defineResource(api, 'Items', {
    repository: item,
    output: Item,
    database: () => db
  }).version('v1', { sorters: { score: 'score' } })

  const app = Fastify()
  await app.register(laniakea, { api })
  app.get('/items', { schema: Items.schemas.page }, (request) => request.resolve(Items).page())
  return app
}
