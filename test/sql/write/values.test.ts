import t from 'tap'
import { sql } from 'kysely'
import { defineRepositories } from '../../../lib/resources/index.js'
import { defineSettings, setting } from '../../../lib/settings/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { everyRow, run, times } from './fixtures.js'

process.env.TZ = 'Europe/Helsinki'

const TYPES = {
  facts: 'json',
  draft: 'boolean',
  due: 'date',
  at: 'timestamp',
  at_ms: 'epoch-ms',
  at_s: 'epoch-s',
  big: 'bigint',
  price: 'decimal'
}
const VALUES = {
  facts: { a: [1, null, 'é"\\'] },
  draft: true,
  due: '2026-03-07',
  at: new Date('2026-03-07T23:30:00.123Z'),
  at_ms: new Date('2026-03-07T23:30:00.123Z'),
  at_s: new Date('2026-03-07T23:30:00Z'),
  big: '-9007199254740991',
  price: '12345678901234567890.12'
}
const NULLS = Object.fromEntries(Object.keys(TYPES).map((name) => [name, null]))

eachDatabase(
  t,
  async (t, database) => {
    const { db, dialect } = database
    await run(
      database,
      'create table note (id $serial, facts $json, draft boolean, due date, at $timestamp, at_ms bigint, at_s bigint, big bigint, price $decimal)'
    )
    const typed = defineRepositories()({ note: { key: 'id', types: TYPES } }).note.using(db)
    const untyped = defineRepositories()({ note: { key: 'id' } }).note.using(db)
    const withoutId = ({ id, ...row }) => row

    await t.test('every write takes and gives each type', async (t) => {
      const { id, ...created } = await typed.create(VALUES)
      t.strictSame(created, VALUES)
      t.strictSame(await typed.update(id, NULLS), { id, ...NULLS })
      t.strictSame(await typed.upsert({ id, ...VALUES }, { on: ['id'] }), { id, ...VALUES })
      await typed.updateMany({ draft: false, facts: [] }, { where: everyRow })
      t.strictSame(await typed.find(id), { id, ...VALUES, draft: false, facts: [] })
      for (const count of [2, 300]) {
        const rows = times(count, (index) => (index % 2 === 0 ? VALUES : NULLS))
        t.equal(JSON.stringify((await typed.createMany(rows)).map(withoutId)), JSON.stringify(rows))
      }
    })

    // This driver refuses integers beyond 2^53.
    if (database.driver !== 'kysely-libsql') {
      await t.test('a bigint is exact in each form that it is given', async (t) => {
        const rows = await typed.createMany([
          { big: '-9007199254740993' },
          { big: 2n ** 63n - 1n },
          { big: 7 }
        ])
        t.strictSame(
          rows.map((row) => row.big),
          ['-9007199254740993', '9223372036854775807', '7']
        )
      })
    }

    await t.test('a decimal is read back in plain digits, however it is given', async (t) => {
      const given = ['.50', '+1.25', '007.50', '-0.00', '125e-2', 1e-2]
      const rows = await typed.createMany(given.map((price) => ({ price })))
      t.strictSame(
        rows.map((row) => row.price),
        ['0.50', '1.25', '7.50', '0.00', '1.25', '0.01']
      )
    })

    await t.test('a timestamp is stored in UTC, however it is given', async (t) => {
      for (const at of [VALUES.at, '2026-03-08T01:30:00.123+02:00', '2026-03-07 23:30:00.123']) {
        const { id } = await typed.create({ at })
        const asText = sql`cast(at as char(30))`.as('text')
        const stored = db.selectFrom('note').select(asText).where('id', '=', id)
        t.match((await stored.executeTakeFirst()).text, /^2026-03-07.23:30:00\.123/)
      }
    })

    await t.test('a json column keeps any value, and a string as a string', async (t) => {
      for (const facts of [[], ['7'], {}, 7, false, '', '7', 'plain', '{"a":1}', '[2]']) {
        t.strictSame((await typed.create({ facts })).facts, facts)
      }
    })

    await t.test('settings are not encoded twice', async (t) => {
      const Prefs = defineSettings('Prefs', { volume: setting.float({ default: 1 }) })
      const { id, facts } = await typed.create({ facts: Prefs.toColumn({ volume: 2 }) })
      t.strictSame(facts, { volume: 2 })
      await Prefs.ofRow(typed, id, 'facts').fill({ volume: 3 })
      t.strictSame((await typed.find(id)).facts, { volume: 3 })

      const other = await untyped.create({ facts: Prefs.toColumn({ volume: 4 }) })
      t.equal(await Prefs.ofRow(untyped, other.id, 'facts').get('volume'), 4)
    })

    await t.test('a value of another type is a 400 that names its column', async (t) => {
      const unfit = {
        facts: [{ a: 1n }],
        draft: ['false', 2],
        due: ['2026-02-30', '7 March', new Date()],
        at: [new Date(NaN), 'soon', '2026-02-30T00:00:00Z', new Date(8e15), 5],
        at_ms: [1.5, 'soon', 9e15],
        at_s: [9e12],
        big: [2 ** 60, '1.5', '', '9'.repeat(19), ['1']],
        price: ['1,5', NaN, '', '.', 'e5', '1e999']
      }
      for (const [name, values] of Object.entries(unfit)) {
        for (const value of values) {
          await t.rejects(typed.create({ ...VALUES, [name]: value }), {
            code: 'LNK_INVALID_VALUE',
            message: `The value of ${name} has`
          })
        }
      }
    })

    await t.test('without types, a value is stored as that JSON', async (t) => {
      const { id } = await untyped.create({ draft: true })
      const booleans = database.driver === 'postgres.js' ? [] : [true]
      for (const facts of [[], ['7'], { a: 1 }, [{ a: [] }], { toString: 1 }, 1.5, ...booleans]) {
        await untyped.update(id, { facts })
        t.match(await typed.find(id), { draft: true })
        t.strictSame((await typed.find(id)).facts, facts)
      }
    })

    await t.test('SQL is written as it is to a column with a type', async (t) => {
      t.equal((await typed.create({ big: (eb) => eb(eb.lit(1), '+', eb.lit(2)) })).big, '3')
    })

    if (dialect !== 'sqlite') {
      await t.test('NaN and infinity in a column of integers are a 400', async (t) => {
        for (const big of [NaN, -Infinity]) {
          await t.rejects(untyped.create({ big }), { code: 'LNK_INVALID_VALUE', message: 'big' })
        }
      })
    }

    if (dialect !== 'postgres') return

    await t.test("a sequence's overflow is not put down to a BigInt that fits", async (t) => {
      await run(
        database,
        'create sequence late start 40000',
        "create table tiny (id smallint primary key default nextval('late'), size smallint)"
      )
      const tiny = defineRepositories()({ tiny: { key: 'id' } }).tiny.using(db)
      await t.rejects(tiny.create({ size: 1n }), { code: '22003' })
      await t.rejects(tiny.create({ id: 1, size: 40_000n }), { code: 'LNK_INVALID_VALUE' })
    })

    await t.test('JSON that jsonb cannot hold is a 400', async (t) => {
      const refusal = { code: 'LNK_INVALID_VALUE', message: 'The value of facts has' }
      for (const facts of [{ a: 'a\0b' }, ['\ud800']]) {
        for (const notes of [typed, untyped]) {
          await t.rejects(notes.create({ facts }), refusal)
          await t.rejects(notes.updateMany({ facts }, { where: everyRow }), refusal)
          await t.rejects(notes.createMany(times(300, () => ({ facts }))), refusal)
        }
      }
    })

    await t.test("a value that its type's own parser refuses is a 400", async (t) => {
      await run(database, 'create table odd (id $serial, span int4range, words tsquery)')
      const odds = defineRepositories()({ odd: { key: 'id' } }).odd.using(db)
      for (const values of [{ span: '[5,1)' }, { words: 'a & &' }]) {
        await t.rejects(odds.create(values), { code: 'LNK_INVALID_VALUE' })
      }
    })

    await t.test('array columns take arrays, and text columns take JSON', async (t) => {
      await run(
        database,
        'create domain document as jsonb',
        'create table list (id $serial, numbers integer[], labels text[], document document, body text, code char(3))'
      )
      const lists = defineRepositories()({ list: { key: 'id' } }).list.using(db)
      const row = { numbers: [1, 2], labels: ['a,b'], document: ['7'], body: ['7'], code: 'abc' }
      const stored = { ...row, body: '["7"]' }
      t.strictSame(withoutId(await lists.create(row)), stored)
      t.strictSame(withoutId((await lists.createMany(times(300, () => row)))[299]), stored)
      t.match((await lists.createMany(times(300, () => ({ code: 'abc' }))))[0], { code: 'abc' })
    })
  },
  EVERY_DRIVER
)
