import t from 'tap'
import { sql } from 'kysely'
import { defineRepositories } from '../../../lib/resources/index.js'
import { isClientValueError } from '../../../lib/sql/query/comparisons/client-errors.js'
import { eachDatabase } from '../../support/databases.js'
import { run } from './fixtures.js'

const errorOf = (promise) =>
  promise.then(
    () => new Error('It did not fail'),
    (error) => error
  )

eachDatabase(
  t,
  async (t, { db }) => {
    await run(
      db,
      'create table note (id integer primary key, tenant integer, code text)',
      "insert into note values (1, 1, '')",
      'create view broken as select * from note where code::integer > 0'
    )
    const { note, broken } = defineRepositories()({
      note: { key: 'id', scope: (query, tenant) => query.where('tenant', '=', tenant) },
      broken: { key: 'id' }
    })

    async function assertFault(t, repository, where, isClients) {
      const error = await errorOf(repository.list({ where }))
      t.equal(error.code, '22P02')
      t.equal(isClientValueError(error), isClients)
    }

    await t.test("a condition's value that its column refuses is the client's fault", async (t) => {
      await assertFault(t, note.using(db, 1), (query) => query.where('id', '=', 'x'), true)
      await assertFault(
        t,
        note.using(db, 1),
        (query) => query.where(sql`id = ${'x'}::text::integer`),
        true
      )
    })

    await t.test("a cast that fails in a view is the server's fault", async (t) => {
      await assertFault(t, broken.using(db), (query) => query.where('code', '=', ''), false)
    })

    await t.test("a scope's value that its column refuses is the server's fault", async (t) => {
      await assertFault(t, note.using(db, 'x'), (query) => query.where('id', '=', 1), false)
    })
  },
  ['postgres', 'postgres.js']
)

eachDatabase(
  t,
  async (t, { db }) => {
    await t.test("collations that clash in the schema are the server's fault", async (t) => {
      await run(
        db,
        'create table pair (id integer primary key, a varchar(9) collate utf8mb4_general_ci, b varchar(9) collate utf8mb4_unicode_ci)'
      )
      const pairs = defineRepositories()({ pair: { key: 'id' } }).pair.using(db)
      const error = await errorOf(
        pairs.list({ where: (query) => query.whereRef('a', '=', 'b').where('a', '=', 'x') })
      )
      t.equal(error.code, 'ER_CANT_AGGREGATE_2COLLATIONS')
      t.notOk(isClientValueError(error))
    })
  },
  ['mysql']
)
