import t from 'tap'
import { ParseJSONResultsPlugin } from 'kysely'
import { defineRepositories } from '../../../lib/resources/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run, walkIds } from './fixtures.js'

eachDatabase(
  t,
  async (t, { db, dialect }) => {
    let tableCount = 0

    /** A table without `types` whose rows hold these SQL values, with ids from 1. */
    async function tableOf(type, values) {
      const name = `sorted_${tableCount++}`
      const rows = values.map((value, index) => `(${index + 1}, ${value})`)
      await run(
        db,
        `create table ${name} (id integer primary key, v ${type})`,
        `insert into ${name} values ${rows}`
      )
      return defineRepositories()({ [name]: { key: 'id' } })[name]
    }

    await t.test('text that looks like JSON walks under ParseJSONResultsPlugin', async (t) => {
      const table = await tableOf('varchar(9)', ["'[2]'", "'[1]'", "'[2]'", "'[3]'"])
      const parsing = table.using(db.withPlugin(new ParseJSONResultsPlugin()))
      t.strictSame(await walkIds(parsing, { orderBy: ['v'] }), [2, 1, 3, 4])
    })

    await t.test('timestamps that differ by a microsecond walk', async (t) => {
      const times = [2, 1, 2, 3].map((digit) => `'2026-03-07 10:00:00.00000${digit}'`)
      const types = {
        sqlite: ['text'],
        postgres: ['timestamp', 'timestamptz'],
        mysql: ['datetime(6)']
      }
      for (const type of types[dialect]) {
        const table = (await tableOf(type, times)).using(db)
        t.strictSame(await walkIds(table, { orderBy: ['v'] }), [2, 1, 3, 4])
        t.strictSame(await walkIds(table, { orderBy: ['-v'] }), [4, 1, 3, 2])
      }
    })

    await t.test('booleans walk', async (t) => {
      const table = await tableOf('boolean', ['true', 'false', 'true', 'false'])
      t.strictSame(await walkIds(table.using(db), { orderBy: ['v'] }), [2, 4, 1, 3])
    })

    await t.test('long texts that differ only at their end walk', async (t) => {
      const texts = ['c', 'a', 'b', 'a'].map((end) => `'${'x'.repeat(3000)}${end}'`)
      const table = await tableOf(
        dialect === 'mysql' ? 'text collate utf8mb4_general_ci' : 'text',
        texts
      )
      t.strictSame(await walkIds(table.using(db), { orderBy: ['v'] }), [2, 4, 3, 1])
      t.strictSame(await walkIds(table.using(db), { orderBy: ['-v'], count: 3 }), [1, 3, 2, 4])
    })

    await t.test('bytes walk', async (t) => {
      const literal = (hex) => (dialect === 'postgres' ? `'\\x${hex}'` : `x'${hex}'`)
      const type = { sqlite: 'blob', postgres: 'bytea', mysql: 'varbinary(2)' }[dialect]
      const table = await tableOf(type, ['fe', '80', 'fe', 'ff01', '41'].map(literal))
      t.strictSame(await walkIds(table.using(db), { orderBy: ['v'] }), [5, 2, 1, 3, 4])
    })

    if (dialect === 'sqlite') return

    await t.test('decimals that are one double walk', async (t) => {
      const decimals = [2, 1, 2, 3].map((digit) => `1.0000000000000000000${digit}`)
      const table = await tableOf('decimal(30, 20)', decimals)
      t.strictSame(await walkIds(table.using(db), { orderBy: ['v'] }), [2, 1, 3, 4])
    })

    if (dialect !== 'postgres') return

    await t.test('floats walk where the server rounds their text', async (t) => {
      const floats = [
        '0.30000000000000004',
        '0.12345678',
        '0.30000000000000004',
        'null',
        "'infinity'"
      ]
      for (const type of ['float8', 'float4']) {
        const table = await tableOf(type, floats)
        await db.transaction().execute(async (transaction) => {
          await run(transaction, 'set local extra_float_digits = 0')
          t.strictSame(await walkIds(table.using(transaction), { orderBy: ['v'] }), [2, 1, 3, 5, 4])
        })
      }
    })

    await t.test('arrays and JSON numbers walk', async (t) => {
      const arrays = await tableOf('integer[]', ["'{2}'", "'{1,3}'", "'{2}'"])
      t.strictSame(await walkIds(arrays.using(db), { orderBy: ['v'] }), [2, 1, 3])
      const numbers = await tableOf('jsonb', ["'10'", "'9'", "'10'"])
      t.strictSame(await walkIds(numbers.using(db), { orderBy: ['v'] }), [2, 1, 3])
    })
  },
  EVERY_DRIVER
)
