import { randomUUID } from 'node:crypto'
import t from 'tap'
import Sqlite from 'better-sqlite3'
import { Kysely, ParseJSONResultsPlugin, sql, SqliteDialect } from 'kysely'
import { defineRepositories, withPreparedStatements } from '../../../lib/resources/index.js'
import { eachDatabase } from '../../support/databases.js'
import { run, times } from './fixtures.js'

const { card, deck } = defineRepositories()({
  card: { key: 'id', keyType: 'uuid', types: { facts: 'json' } },
  deck: {
    key: 'id',
    keyType: 'bigint',
    relations: {
      cards: {
        manyToMany: 'card',
        through: 'deck_card',
        foreignKey: 'deck_id',
        otherKey: 'card_id'
      }
    }
  }
})

/** Uses each kind of write once. */
async function assertWrites(t, db) {
  const ids = [randomUUID(), randomUUID()]
  const cards = await card.using(db).createMany(ids.map((id) => ({ id, facts: '[1]' })))
  t.strictSame(
    cards,
    ids.map((id) => ({ id, facts: '[1]' }))
  )

  const name = randomUUID()
  const { id } = await deck.using(db).upsert({ name, is_open: true, notes: [] }, { on: ['name'] })
  await deck.using(db).sync(id, 'cards', [ids[0].toUpperCase(), ...ids])
  await deck.using(db).detach(id, 'cards', [ids[0]])
  const updated = await deck.using(db).update(id, { notes: ['7'] }, { with: ['cards'] })
  t.strictSame(updated.cards, [cards[1]])
}

eachDatabase(t, async (t, database) => {
  const { db, dialect, url } = database
  const uuid = dialect === 'postgres' ? 'uuid' : 'char(36)'
  const serial = dialect === 'mysql' ? 'bigint primary key auto_increment' : '$serial'
  const tablesIn = (schema) => [
    `create table ${schema}card (id ${uuid} primary key, facts $json)`,
    `create table ${schema}deck (id ${serial}, name varchar(36) unique, is_open boolean, notes $json)`,
    `create table ${schema}deck_card (deck_id bigint, card_id ${uuid}, primary key (deck_id, card_id))`
  ]
  await run(database, ...tablesIn(''))

  await t.test('writes work under ParseJSONResultsPlugin', (t) =>
    assertWrites(t, db.withPlugin(new ParseJSONResultsPlugin()))
  )

  await t.test('a plugin gets results only of the queries that it has seen', async (t) => {
    const seen = new WeakSet()
    const watched = db.withPlugin({
      transformQuery({ node, queryId }) {
        seen.add(queryId)
        return node
      },
      async transformResult({ result, queryId }) {
        if (!seen.has(queryId)) throw new Error('A result without a query')
        return result
      }
    })
    await watched.transaction().execute((transaction) => assertWrites(t, transaction))
  })

  await t.test('writes work on a reserved connection', (t) =>
    db.connection().execute((connection) => assertWrites(t, connection))
  )

  await t.test('writes are undone with a controlled transaction', async (t) => {
    const before = await card.using(db).count()
    const transaction = await db.startTransaction().execute()
    await assertWrites(t, transaction).finally(() => transaction.rollback().execute())
    t.equal(await card.using(db).count(), before)
  })

  if (dialect === 'sqlite') {
    await t.test('writes repeat on a prepared database', async (t) => {
      const prepared = withPreparedStatements(new Sqlite(url.slice('sqlite:'.length)))
      const other = new Kysely({ dialect: new SqliteDialect({ database: prepared }) })
      t.teardown(() => other.destroy())
      for (let round = 0; round < 3; round++) await assertWrites(t, other)
    })
  }

  if (dialect !== 'mysql') {
    await t.test('writes go to the schema that Kysely names', async (t) => {
      const create = dialect === 'sqlite' ? "attach ':memory:' as other" : 'create schema other'
      await run(database, create, ...tablesIn('other.'), 'drop table card', 'drop table deck')
      await assertWrites(t, db.withSchema('other'))
    })
    return
  }

  await t.test('generated ids beyond 2^53 come back exact', async (t) => {
    await sql`alter table deck auto_increment = 1152921504606847000`.execute(db)
    const decks = deck.using(db)
    const created = [await decks.create({}), ...(await decks.createMany([{}, {}]))]
    t.strictSame(
      created.map((row) => row.id),
      ['1152921504606847000', '1152921504606847001', '1152921504606847002']
    )
  })

  await t.test('rows that are larger together than one packet are written', async (t) => {
    const rows = times(20, () => ({ id: randomUUID(), facts: 'x'.repeat(1_000_000) }))
    t.equal((await card.using(db).createMany(rows)).length, 20)
  })
})
