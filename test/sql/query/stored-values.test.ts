import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'
import { run, walkIds } from './fixtures.js'

// Typed columns whose values another program wrote.

eachDatabase(t, async (t, { db, dialect }) => {
  let tableCount = 0

  async function tableOf(t, column, type, values, schema = Type.String()) {
    const name = `stored_${tableCount++}`
    const rows = values.map((value, index) => `(${index + 1}, ${value})`)
    await run(
      db,
      `create table ${name} (id integer primary key, v ${column})`,
      `insert into ${name} values ${rows}`
    )
    const repository = defineRepositories()({ [name]: { key: 'id', types: { v: type } } })[name]
    const filters = { v: filtersFor(repository).operators('v', schema) }
    const served = await serveResource(t, { repository, database: () => db }, { filters })
    const read = async (on = db) => (await repository.using(on).list()).map((row) => row.v)
    return { ...served, read, rows: repository.using(db) }
  }

  await t.test('a date is its midnight to a timestamp, up to the last day', async (t) => {
    const days = ["'2026-03-07'", "'2026-03-08'", "'9999-12-31'"]
    const { ids } = await tableOf(t, 'date', 'date', days, Type.String({ format: 'date-time' }))
    t.strictSame(await ids('v[gte]=2026-03-07T00:00:01Z'), [2, 3])
    t.strictSame(await ids('v[lt]=2026-03-07T00:00:01Z'), [1])
    t.strictSame([await ids('v=9999-12-31'), await ids('v[gt]=9999-12-31')], [[3], []])
  })

  await t.test('an epoch is filtered by a day or by its own number', async (t) => {
    const seconds = [1772841599, 1772841600]
    const byDay = await tableOf(t, 'integer', 'epoch-s', seconds, Type.String({ format: 'date' }))
    t.strictSame(await byDay.ids('v=2026-03-07'), [2])
    const byNumber = await tableOf(t, 'integer', 'epoch-s', seconds, Type.Integer())
    t.strictSame(await byNumber.ids('v[lt]=1772841600'), [1])
  })

  await t.test('a JSON column is filtered by the value that it holds', async (t) => {
    const { ids } = await tableOf(t, 'json', 'json', [`'"7"'`, "'7'", 'null'])
    t.strictSame(
      [await ids('v=7'), await ids('v[ne]=7'), await ids('v[null]=true')],
      [[1], [2, 3], [3]]
    )
  })

  await t.test('a bigint is compared with a number beyond its range', async (t) => {
    const { ids } = await tableOf(t, 'bigint', 'bigint', ['9223372036854775807'])
    t.strictSame(
      [await ids('v[lt]=9223372036854775808'), await ids('v=9223372036854775808')],
      [[1], []]
    )
  })

  await t.test("a filter's value that is not of the type is a 400", async (t) => {
    for (const [column, type] of [
      ['date', 'date'],
      ['bigint', 'bigint'],
      ['decimal', 'decimal'],
      ['boolean', 'boolean']
    ]) {
      const { get } = await tableOf(t, column, type, ['null'])
      const reply = await get('/v1/rows?v=1x')
      t.match([reply.statusCode, reply.json().code], [400, 'LNK_INVALID_VALUE'], type)
    }
  })

  await t.test(
    'a stored value that is not of the type is an error that names its column',
    async (t) => {
      for (const type of ['json', 'date', 'timestamp', 'epoch-ms', 'bigint', 'decimal']) {
        const { read } = await tableOf(t, 'text', type, ["'soon'"])
        await t.rejects(read(), {
          code: 'LNK_UNREADABLE_VALUE',
          statusCode: 500,
          message: /\.v holds/
        })
      }
    }
  )

  if (dialect === 'sqlite') {
    await t.test('timestamps in several forms sort as instants', async (t) => {
      const texts = [
        '2026-03-07T09:00:00.5Z',
        '2026-03-07 10:00:00',
        '2026-03-07T10:30+02:00',
        '2026-03-07'
      ]
      const { read, rows } = await tableOf(
        t,
        'text',
        'timestamp',
        texts.map((text) => `'${text}'`)
      )
      const times = ['09:00:00.500', '10:00', '08:30', '00:00']
      t.strictSame(
        await read(),
        times.map((time) => new Date(`2026-03-07T${time}Z`))
      )
      t.strictSame(await walkIds(rows, { orderBy: ['v'] }), [4, 3, 1, 2])
    })

    await t.test('decimals that are stored as numbers have no exponent', async (t) => {
      const { read, rows, ids } = await tableOf(t, 'numeric', 'decimal', [
        '19.99',
        '1e-7',
        '-5',
        '1e21',
        '-0.5'
      ])
      t.strictSame(await read(), ['19.99', '0.0000001', '-5', `1${'0'.repeat(21)}`, '-0.5'])
      t.strictSame(idsOf(await rows.list({ orderBy: ['v'] })), [3, 5, 2, 1, 4])
      t.strictSame(await ids('v[in]=19.990,0.0000001'), [1, 2])
    })

    await t.test('binary JSON is read', async (t) => {
      const { read } = await tableOf(t, 'blob', 'json', [`jsonb('{"a":[1]}')`])
      t.strictSame(await read(), [{ a: [1] }])
    })
  }

  if (dialect === 'postgres') {
    await t.test("the session's time zone and date style change nothing", async (t) => {
      const zoned = await tableOf(t, 'timestamptz', 'timestamp', ["'1900-03-07 10:00Z'"])
      const days = await tableOf(t, 'date', 'date', ["'2026-03-07'"])
      await db.transaction().execute(async (transaction) => {
        await run(
          transaction,
          "set local timezone = 'Europe/Helsinki'",
          "set local datestyle = 'German'"
        )
        t.strictSame(await zoned.read(transaction), [new Date('1900-03-07T10:00Z')])
        t.strictSame(await days.read(transaction), ['2026-03-07'])
      })
    })
  }

  if (dialect === 'postgres') {
    await t.test(
      'the first and the last instant are read in any zone of the session',
      async (t) => {
        const instants = ['0001-01-01T00:00:00Z', '9999-12-31T23:59:59.999Z']
        const texts = [...instants, '0044-03-15T12:00Z BC', '12000-02-29T00:00Z']
        const dates = [...instants, '-000043-03-15T12:00Z', '+012000-02-29T00:00Z']
        const literals = texts.map((text) => `'${text}'`)
        const { read } = await tableOf(t, 'timestamptz', 'timestamp', literals)
        for (const zone of ['Europe/Helsinki', 'America/New_York']) {
          await db.transaction().execute(async (transaction) => {
            await run(transaction, `set local timezone = '${zone}'`)
            t.strictSame(
              await read(transaction),
              dates.map((date) => new Date(date)),
              zone
            )
          })
        }
      }
    )
  }

  if (dialect === 'mysql') {
    await t.test('a session outside UTC reads a datetime, and refuses a timestamp', async (t) => {
      const noon = new Date('2026-03-07T12:00Z')
      const plain = await tableOf(t, 'datetime', 'timestamp', ["'2026-03-07 12:00:00'"])
      const shifted = await tableOf(t, 'timestamp null', 'timestamp', ['from_unixtime(1772884800)'])
      const refusal = { code: 'LNK_INVALID_REPOSITORY', message: /v is a TIMESTAMP .* time_zone/ }

      await db.connection().execute(async (connection) => {
        await run(connection, "set time_zone = '+02:00'")
        t.strictSame(await plain.read(connection), [noon])
        await t.rejects(shifted.read(connection), refusal)
        await t.rejects(shifted.rows.using(connection).update(1, { v: new Date() }), refusal)

        await run(connection, "set time_zone = '+00:00'")
        await shifted.rows.using(connection).update(1, { v: noon })
        t.strictSame(await shifted.read(connection), [noon])

        await run(connection, "set time_zone = '-05:00'")
        await t.rejects(shifted.read(connection), refusal)
        await run(connection, 'set time_zone = default')
      })
    })

    await t.test('a bit is a boolean', async (t) => {
      const { read, ids } = await tableOf(t, 'bit(1)', 'boolean', [1, 0], Type.Boolean())
      t.strictSame([await read(), await ids('v=false')], [[true, false], [2]])
    })
  }
})
