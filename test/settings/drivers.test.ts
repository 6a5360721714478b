import { sql } from 'kysely'
import t from 'tap'
import { defineRepositories } from '../../lib/resources/index.js'
import { defineSettings, setting } from '../../lib/settings/index.js'
import { connect, eachDatabase, EVERY_DRIVER } from '../support/databases.js'

const Prefs = defineSettings('Prefs', {
  theme: setting.oneOf(['light', 'dark'], { default: 'light' }),
  size: setting.integer({ default: 25, fromString: true }),
  nickname: setting.string({ default: 'guest', nullable: true }),
  layout: setting.json({ default: {} }),
  odd: setting.json({ default: {} }),
  range: setting.custom({
    default: { from: 0, to: 0 },
    isValid: ({ from, to }) => from <= to,
    keys: ['from', 'to'],
    toStored: ({ from, to }) => ({ from: String(from), to: String(to) }),
    fromStored: (stored) => ({ from: Number(stored.from), to: Number(stored.to) })
  })
})
const NAMES = [...'abcdefgh']
const Counters = defineSettings(
  'Counters',
  Object.fromEntries(NAMES.map((name) => [name, setting.integer({ default: 0 })]))
)

// What version 0.1.0 stored for these values.
const RELEASED_COLUMN = String.raw`{"theme":"dark","size":50,"nickname":null,"layout":{"panes":[1,{"é":true}]},"odd":"[\"\\u0000\"]","from":"5","to":"20"}`
const RELEASED_VALUES = {
  theme: 'dark',
  size: 50,
  nickname: null,
  layout: { panes: [1, { é: true }] },
  odd: ['\0'],
  range: { from: 5, to: 20 }
}

const typed = defineRepositories()({ person: { key: 'id', types: { settings: 'json' } } }).person
const untyped = defineRepositories()({ person: { key: 'id' } }).person

t.test('values are stored as version 0.1.0 stored them', async (t) => {
  t.equal(Prefs.toColumn(RELEASED_VALUES), RELEASED_COLUMN)
})

eachDatabase(
  t,
  async (t, { dialect, driver, url, db }) => {
    const jsonType = { sqlite: 'text', postgres: 'jsonb', mysql: 'json' }[dialect]
    await sql`create table person (id integer primary key, settings ${sql.raw(jsonType)}, old text)`.execute(
      db
    )
    const people = typed.using(db)
    let lastId = 0

    await t.test('a column that version 0.1.0 stored opens', async (t) => {
      const id = ++lastId
      await db.insertInto('person').values({ id, old: RELEASED_COLUMN }).execute()
      t.strictSame(await Prefs.ofRow(people, id, 'old').read(), {
        values: RELEASED_VALUES,
        invalid: []
      })
    })

    for (const [name, repository] of Object.entries({ typed, untyped })) {
      await t.test(`settings are encoded once in a JSON column that is ${name}`, async (t) => {
        const rows = repository.using(db)
        const storedIn = async (id) => (await people.findOrFail(id)).settings
        const { id } = await rows.create({ id: ++lastId, settings: Prefs.toColumn({ size: 5 }) })
        t.strictSame(await storedIn(id), { size: 5 })

        await Prefs.ofRow(rows, id).fill({ layout: ['7'] })
        t.strictSame(await storedIn(id), { size: 5, layout: ['7'] })

        const row = await rows.findOrFail(id)
        Prefs.of(row).fill({ theme: 'dark' })
        await rows.update(id, { settings: row.settings })
        t.strictSame(await storedIn(id), { size: 5, layout: ['7'], theme: 'dark' })

        await rows.update(id, { settings: Prefs.toColumn() })
        t.strictSame(await storedIn(id), {})
      })
    }

    await t.test('an empty column may be filled in before its row is created', async (t) => {
      const draft = { id: ++lastId, settings: Counters.toColumn() }
      Counters.of(draft).fill({ a: 1 })
      t.strictSame((await people.create(draft)).settings, { a: 1 })
    })

    await t.test('other text in a typed column stays a JSON string', async (t) => {
      const row = await people.create({ id: ++lastId, settings: '{"other":1}' })
      t.equal(row.settings, '{"other":1}')
    })

    if (dialect === 'sqlite') return
    await t.test(
      'eight writers all survive where transactions default to repeatable read',
      async (t) => {
        // That is MySQL's default.
        if (dialect === 'postgres') {
          const database = sql.id(new URL(url).pathname.slice(1))
          await sql`alter database ${database} set default_transaction_isolation = 'repeatable read'`.execute(
            db
          )
        }
        const connections = NAMES.map(() => connect(url, { driver }))
        t.teardown(() => Promise.all(connections.map((connection) => connection.destroy())))
        for (let round = 0; round < 3; round++) {
          const { id } = await people.create({ id: ++lastId })
          await Promise.all(
            NAMES.map((name, index) =>
              Counters.ofRow(typed.using(connections[index]), id).fill({ [name]: id })
            )
          )
          t.strictSame(
            (await people.findOrFail(id)).settings,
            Object.fromEntries(NAMES.map((name) => [name, id]))
          )
        }
      }
    )
  },
  EVERY_DRIVER
)
