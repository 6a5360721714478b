import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import t from 'tap'
import { defineApi } from '../../../index.js'
import { defineRepositories } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { eachDatabase } from '../../support/databases.js'
import { logInto } from '../fixtures.js'

const FORMATS = ['fastify', 'problem', 'envelope', 'own']

eachDatabase(t, async (t, { db }) => {
  await sql`create table secret_shelf (id integer primary key, secret_width integer not null check (secret_width > 0))`.execute(
    db
  )
  await sql`create table secret_pot (id integer primary key, secret_shelf_id integer, foreign key (secret_shelf_id) references secret_shelf (id))`.execute(
    db
  )
  const repositories = defineRepositories()({
    secret_shelf: { key: 'id' },
    secret_pot: { key: 'id' }
  })
  const shelves = repositories.secret_shelf.using(db)
  const pots = repositories.secret_pot.using(db)
  await shelves.create({ id: 1, secret_width: 1 })
  await pots.create({ id: 1, secret_shelf_id: 1 })

  const writes = {
    duplicate: () => shelves.create({ id: 1, secret_width: 1 }),
    referenced: () => shelves.delete(1),
    unknown: () => pots.create({ id: 2, secret_shelf_id: 9 }),
    check: () => shelves.update(1, { secret_width: 0 }),
    byHand: () => sql`insert into secret_shelf values (1, 1)`.execute(db)
  }

  async function createWritingApp(t, { options = {}, server = {}, errorHandler = undefined } = {}) {
    const api = defineApi({ versions: FORMATS })
    const Failure = api
      .output('Failure')
      .version('own', { schema: Type.Object({ code: Type.String(), message: Type.String() }) })
    const errorFormats = { problem: 'problem', envelope: 'envelope', own: Failure }
    const app = await createApp(t, { api, errorFormats, ...options }, server)
    if (errorHandler !== undefined) app.setErrorHandler(errorHandler)
    app.get('/write/:name', { version: true }, (request) => writes[request.params.name]())
    app.get('/unversioned', writes.duplicate)
    return app
  }

  await t.test(
    'an unhandled constraint error is a 409 or 422 that names nothing of the database',
    async (t) => {
      const app = await createWritingApp(t)
      const conflict = [409, 'LNK_CONFLICT']
      const broken = [422, 'LNK_BROKEN_CONSTRAINT']
      const expected = {
        duplicate: conflict,
        referenced: conflict,
        byHand: conflict,
        unknown: broken,
        check: broken
      }
      for (const format of FORMATS) {
        for (const [name, [status, code]] of Object.entries(expected)) {
          const reply = await app.inject(`/${format}/write/${name}`)
          t.same(
            [reply.statusCode, reply.body.includes(code)],
            [status, true],
            `${name} in ${format}`
          )
          t.notMatch(reply.body, /secret|insert|sqlite/i)
        }
      }
      t.equal(
        (await app.inject('/unversioned')).statusCode,
        500,
        'but not on a route without a version'
      )
    }
  )

  await t.test("it is logged as a client's mistake", async (t) => {
    const lines = []
    const app = await createWritingApp(t, { server: logInto(lines) })
    await app.inject('/fastify/write/duplicate')
    t.match(
      lines.filter((line) => line.err),
      { length: 1, 0: { level: 30, res: { statusCode: 409 } } }
    )
  })

  await t.test(
    "the app's error handler gets the driver's error, and may answer it or pass it on",
    async (t) => {
      const driverError = await writes.duplicate().catch((error) => error)
      const app = await createWritingApp(t, {
        async errorHandler(error, request, reply) {
          t.same([error.code, error.statusCode], [driverError.code, undefined])
          if (request.query.answer === undefined) throw error
          return reply.code(418).send('Taken')
        }
      })
      t.equal((await app.inject('/fastify/write/duplicate')).statusCode, 409)
      t.equal((await app.inject('/fastify/write/duplicate?answer')).statusCode, 418)
    }
  )

  await t.test("under compat, only a repository's error changes", async (t) => {
    const app = await createWritingApp(t, { options: { compat: true } })
    t.equal((await app.inject('/fastify/write/duplicate')).statusCode, 409)
    t.equal((await app.inject('/fastify/write/byHand')).statusCode, 500)
  })
})
