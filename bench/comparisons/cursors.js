// A cursor page deep in a million rows, beside the second page.
import assert from 'node:assert/strict'
import { sql } from 'kysely'
import { createDatabase, ENGINES, withDatabase } from '../harness/databases.js'
import { send, throughput } from '../harness/throughput.js'

const COUNT = 25
const LIST = `/v1/items?order_by=score&count=${COUNT}`

/** Scores are scattered over the table, and about ten rows share each, so that the key has ties to break. */
async function fill(db, dialect) {
  const statements = [
    'create table thousand (n integer primary key)',
    `insert into thousand values ${Array.from({ length: 1000 }, (_, n) => `(${n})`).join()}`,
    'create table item (id integer primary key, name varchar(32) not null, score integer not null)',
    `insert into item select id, ${dialect === 'mysql' ? "concat('Item ', id)" : "'Item ' || id"}, id * 2039 % 100003
      from (select high.n * 1000 + low.n + 1 as id from thousand high, thousand low) ids order by id`,
    'create index item_by_score on item (score, id)',
    { postgres: 'vacuum analyze item', mysql: 'analyze table item', sqlite: 'analyze' }[dialect]
  ]
  for (const statement of statements) await sql.raw(statement).execute(db)
}

/** Its cursor comes from the numbered page that ends at that row. Its rows must be those that plain SQL finds there. */
async function pageAfter(name, row, url) {
  const expected = await withDatabase(url, (db) =>
    db
      .selectFrom('item')
      .selectAll()
      .orderBy('score')
      .orderBy('id')
      .limit(COUNT)
      .offset(row)
      .execute()
  )
  return {
    name,
    module: 'contenders/items.js',
    options: { url },
    async request(origin) {
      const { json } = await send(origin, { path: `${LIST}&page=${row / COUNT}` })
      assert.equal(json.meta.total, 1_000_000)
      return { path: `${LIST}&cursor=${json.meta.next_cursor}` }
    },
    check: ({ json }) => assert.deepEqual(json.data, expected)
  }
}

export const cursors = Object.keys(ENGINES).map((engine) => ({
  name: `cursor-${engine}`,
  title: `a cursor page at row 900,000 of a million, on ${ENGINES[engine].label}`,
  measure: throughput,
  async contenders() {
    const url = await createDatabase(engine)
    await withDatabase(url, (db) => fill(db, ENGINES[engine].dialect))
    return [await pageAfter('row-900000', 900_000, url), await pageAfter('second-page', COUNT, url)]
  },
  targets: [{ metric: 'time', beside: ['second-page'], atMost: 1.5 }]
}))
