import Fastify, { type FastifyError, type FastifyInstance } from 'fastify'
import laniakea from 'fastify-laniakea'
import docs from 'fastify-laniakea/docs'
import { accountRoutes } from './accounts/routes.js'
import { api, Db, ReadDb } from './api.js'
import { readConfig, type Config } from './config.js'
import { openDatabase } from './database/connect.js'
import { invoiceRoutes } from './invoices/routes.js'
import { refuseOtherEncodings } from './json-body.js'
import { playlistRoutes } from './playlists/routes.js'
import { productRoutes } from './products/routes.js'
import { trackRoutes } from './tracks/routes.js'
import { Announcer, createAnnouncer } from './webhooks.js'

const DESCRIPTION =
  'A music store: the example application of fastify-laniakea. It has no authentication.'

/** Builds the app without touching its database, so the `laniakea` command can load it. */
export async function buildStore(config: Config = readConfig()): Promise<FastifyInstance> {
  const app = Fastify({ logger: config.logLevel === 'silent' ? false : { level: config.logLevel } })
  await app.register(laniakea, { api, select: { path: true, header: 'api-version' } })

  const db = openDatabase(config.databaseUrl, config.prepare)
  const readDb =
    config.readDatabaseUrl === undefined ? db : openDatabase(config.readDatabaseUrl, config.prepare)
  app.laniakea.bind(Db, () => db)
  app.laniakea.bind(ReadDb, () => readDb)
  app.laniakea.bind(Announcer, (request) => createAnnouncer(config, request.log))
  app.addHook('onClose', async () => {
    for (const open of new Set([db, readDb])) await open.destroy()
  })

  refuseOtherEncodings(app)

  // A driver's message can name the database's address, so it is logged and not sent.
  app.setErrorHandler(async (error: FastifyError) => {
    throw error.statusCode !== undefined && error.statusCode < 500
      ? error
      : new Error('The request could not be served', { cause: error })
  })

  const health = { tags: ['Health'], summary: 'Check that the server runs' }
  app.get('/health', { schema: health }, async () => ({ status: 'ok' }))
  app.register(trackRoutes)
  app.register(playlistRoutes, { apiVersion: { since: 'v2' } })
  app.register(invoiceRoutes, { apiVersion: { since: 'v2' } })
  app.register(productRoutes)
  app.register(accountRoutes)
  app.register(docs, { info: { title: 'Store', description: DESCRIPTION }, unversioned: true })
  return app
}

export default buildStore
