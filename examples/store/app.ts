import Fastify, { type FastifyError, type FastifyInstance } from 'fastify'
import laniakea from 'fastify-laniakea'
import accounts from './accounts.js'
import { api, Db, ReadDb } from './api.js'
import catalogue from './catalogue.js'
import { readConfig, type Config } from './config.js'
import { openDatabase } from './database.js'
import docs from './docs.js'
import invoices from './invoices.js'
import { refuseOtherEncodings } from './json-body.js'
import products from './products.js'
import settings from './settings.js'

/** Builds the app without touching its database, which is all that the `laniakea` command needs. */
export async function buildStore(config: Config = readConfig()): Promise<FastifyInstance> {
  const app = Fastify({ logger: config.logLevel === 'silent' ? false : { level: config.logLevel } })
  await app.register(laniakea, { api, select: { path: true, header: 'api-version' } })

  const db = openDatabase(config.databaseUrl, config.prepare)
  const readDb =
    config.readDatabaseUrl === undefined ? db : openDatabase(config.readDatabaseUrl, config.prepare)
  app.laniakea.bind(Db, () => db)
  app.laniakea.bind(ReadDb, () => readDb)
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

  app.get('/health', async () => ({ status: 'ok' }))
  app.register(catalogue)
  app.register(invoices, { apiVersion: { since: 'v2' } })
  app.register(products)
  app.register(accounts)
  app.register(settings)
  app.register(docs)
  return app
}

export default buildStore
