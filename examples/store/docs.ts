import type { FastifyInstance } from 'fastify'
import docs from 'fastify-laniakea/docs'

/** Serves /docs, and each version's document at /docs/<version>/openapi.json. */
export default async function storeDocs(app: FastifyInstance): Promise<void> {
  await app.register(docs, {
    info: {
      title: 'Store',
      description:
        'A music store: the example application of fastify-laniakea. It has no authentication.'
    },
    unversioned: true
  })
}
