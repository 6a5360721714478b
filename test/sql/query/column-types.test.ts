import t from 'tap'
import fc from 'fast-check'
import { Type } from '@sinclair/typebox'
import { CamelCasePlugin, ParseJSONResultsPlugin } from 'kysely'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run, walkIds } from './fixtures.js'

const TIME_ZONES = ['UTC', 'Europe/Helsinki', 'America/St_Johns']
const ROWS = 7

const dates = fc.date({
  min: new Date('1000-01-01'),
  max: new Date('9999-12-31'),
  noInvalidDate: true
})
const dateTime = Type.String({ format: 'date-time' })
const asDate = {
  rank: (date) => date.getTime(),
  toQuery: (date) => date.toISOString(),
  schema: dateTime
}

const jsonText = fc.oneof(fc.constantFrom('[1]', '{"a_b":1}', '7', 'é😀', '\'"\\'), fc.string())
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(jsonText, fc.integer(), fc.boolean(), fc.constant(0.1)),
    fc.array(tie('json'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a_b', 'cD', 'e'), tie('json'), { noNullPrototype: true })
  )
}))

function decimalOf(units) {
  const digits = String(units < 0n ? -units : units).padStart(11, '0')
  return `${units < 0n ? '-' : ''}${digits.slice(0, -10)}.${digits.slice(-10)}`
}

// Near neighbours, which a double cannot tell apart.
const near = (middle) => fc.bigInt(middle - 2n, middle + 2n)

/** For each type: its columns on SQLite, PostgreSQL and MySQL, its values, and how they rank. */
const CASES = [
  { type: 'json', columns: ['text', 'jsonb', 'json'], values: json },
  { type: 'json', columns: ['json', 'json', 'text'], values: json },
  {
    type: 'boolean',
    columns: ['integer', 'boolean', 'boolean'],
    values: fc.boolean(),
    rank: Number,
    schema: Type.Boolean()
  },
  {
    type: 'date',
    columns: ['text', 'date', 'date'],
    values: dates.map((date) => date.toISOString().slice(0, 10)),
    rank: Date.parse,
    schema: Type.String({ format: 'date' })
  },
  { type: 'timestamp', columns: ['text', 'timestamptz', 'datetime(3)'], values: dates, ...asDate },
  {
    type: 'timestamp',
    columns: ['datetime', 'timestamp', 'datetime(6)'],
    values: dates,
    ...asDate
  },
  { type: 'epoch-ms', columns: ['integer', 'bigint', 'bigint'], values: dates, ...asDate },
  {
    type: 'epoch-s',
    columns: ['integer', 'integer', 'integer'],
    values: fc.integer().map((seconds) => new Date(seconds * 1000)),
    ...asDate
  },
  {
    type: 'bigint',
    columns: ['integer', 'bigint', 'bigint'],
    values: fc.oneof(near(2n ** 62n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)).map(String),
    rank: BigInt,
    schema: Type.String()
  },
  {
    type: 'decimal',
    columns: ['text', 'numeric(40, 10)', 'decimal(40, 10)'],
    values: fc
      .oneof(near(10n ** 30n), near(-(10n ** 30n)), near(0n), fc.bigInt(-(10n ** 13n), 10n ** 13n))
      .map(decimalOf),
    rank: (text) => BigInt(text.replace('.', '')),
    schema: Type.String()
  }
]

const OPERATORS = {
  '': (value, given) => value === given,
  '[gt]': (value, given) => value > given,
  '[gte]': (value, given) => value >= given,
  '[lt]': (value, given) => value < given,
  '[lte]': (value, given) => value <= given,
  '[in]': (value, given) => value === given
}

/** Ids in the order of their values, with nulls last and ties by id. */
function sortedIds(rows, rank, sign) {
  const present = rows.filter((row) => row.theValue !== null)
  const compare = (a, b) => sign * Math.sign(Number(rank(a.theValue) - rank(b.theValue)))
  return idsOf([...present.toSorted(compare), ...rows.filter((row) => row.theValue === null)])
}

function repositoryOf(name, type, columns) {
  const link = { foreignKey: 'parentId' }
  return defineRepositories()({
    [name]: {
      key: 'id',
      columns,
      types: { theValue: type },
      relations: { parent: { belongsTo: name, ...link }, children: { hasMany: name, ...link } },
      computed: { largest: { max: 'children.theValue' } }
    }
  })[name]
}

eachDatabase(
  t,
  async (t, { db: plain, dialect, driver }) => {
    const db = plain.withPlugin(new CamelCasePlugin()).withPlugin(new ParseJSONResultsPlugin())
    const zone = process.env.TZ
    t.teardown(() => {
      if (zone === undefined) delete process.env.TZ
      else process.env.TZ = zone
    })

    for (const [
      index,
      { type, columns, values, rank, schema, toQuery = String }
    ] of CASES.entries()) {
      const column = columns[['sqlite', 'postgres', 'mysql'].indexOf(dialect)]

      await t.test(`${type} in a column of ${column}`, async (t) => {
        const name = `typed${index}`
        await run(
          db,
          `create table ${name} (id integer primary key, parent_id integer, the_value ${column})`
        )
        const listed = repositoryOf(name, type, ['theValue'])
        // This driver throws on a large integer in `select *`.
        const isListedOnly = driver === 'kysely-libsql' && type === 'bigint'
        const repositories = isListedOnly ? [listed] : [listed, repositoryOf(name, type, undefined)]
        const filters = schema && { v: filtersFor(listed).operators('theValue', schema) }
        const served = await serveResource(
          t,
          { repository: listed, database: () => db },
          { filters }
        )

        for (const [round, timeZone] of TIME_ZONES.entries()) {
          const sample = fc.sample(values, { seed: 13 + round, numRuns: ROWS - 2 })
          const rows = [...sample, null, sample[0]].map((theValue, row) => ({
            id: row + 1,
            theValue
          }))

          // Written in one zone and read in the next, so that two mistakes cannot cancel out.
          process.env.TZ = TIME_ZONES.at(round - 1)
          await run(db, `delete from ${name}`)
          const created = []
          for (const row of rows) {
            created.push(await listed.using(db).create({ ...row, parentId: row.id }))
          }
          t.strictSame(created, rows, 'as it was written')
          process.env.TZ = timeZone

          for (const repository of repositories) {
            const read = await repository
              .using(db)
              .list({ with: ['parent', 'children', 'largest'] })
            t.strictSame(
              read.map((row) => [
                row.theValue,
                row.parent.theValue,
                row.children[0].theValue,
                row.largest
              ]),
              rows.map(({ theValue }) => Array(4).fill(theValue)),
              `at every depth, in ${timeZone}`
            )
          }

          const bound = listed.using(db)
          for (const [order, sign] of [
            ['theValue', 1],
            ['-largest', -1]
          ]) {
            const ids = idsOf(await bound.list({ orderBy: [order] }))
            if (rank !== undefined) t.strictSame(ids, sortedIds(rows, rank, sign), `by ${order}`)
            t.strictSame(
              await walkIds(bound, { orderBy: [order], count: 2 }),
              ids,
              `walked by ${order}`
            )
          }

          if (rank === undefined) continue
          const operators = type === 'boolean' ? [''] : Object.keys(OPERATORS)
          for (const operator of operators) {
            const holds = ({ theValue }) =>
              theValue !== null && OPERATORS[operator](rank(theValue), rank(sample[0]))
            const query = `v${operator}=${toQuery(sample[0])}`
            t.strictSame(await served.ids(query), idsOf(rows.filter(holds)), query)
          }
        }
      })
    }
  },
  EVERY_DRIVER
)
