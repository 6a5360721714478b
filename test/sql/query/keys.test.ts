import t from 'tap'
import { defineRepositories } from '../../../lib/resources/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run, walk } from './fixtures.js'

const EVEN = '9007199254740992'
const ODD = '9007199254740993'

eachDatabase(
  t,
  async (t, { db, driver }) => {
    await run(
      db,
      'create table account (id bigint primary key, name varchar(9))',
      `insert into account values (7, 'small'), (${EVEN}, 'even'), (${ODD}, 'odd')`,
      'create table entry (id integer primary key, account_id bigint, day date)',
      `insert into entry values (1, ${ODD}, '2026-03-07'), (2, ${EVEN}, '2026-03-08'), (3, 7, '2026-03-07')`,
      'create table holiday (day date primary key, name varchar(9))',
      "insert into holiday values ('2026-03-07', 'spring')"
    )

    // This driver throws on a large integer that it is not asked to give as text.
    const variants = driver === 'kysely-libsql' ? [] : [{}, { columns: ['name'] }]
    for (const variant of [...variants, { columns: ['name'], types: { id: 'bigint' } }]) {
      await t.test(`a bigint key is exact with ${JSON.stringify(variant)}`, async (t) => {
        const { account, entry } = defineRepositories()({
          account: {
            key: 'id',
            keyType: 'bigint',
            ...variant,
            relations: { entries: { hasMany: 'entry', foreignKey: 'account_id' } }
          },
          entry: {
            key: 'id',
            columns: [],
            relations: { account: { belongsTo: 'account', foreignKey: 'account_id' } }
          }
        })
        const accounts = await walk(account.using(db), { with: ['entries'] })
        t.strictSame(
          accounts.map(({ id, entries }) => [String(id), entries]),
          [
            ['7', [{ id: 3 }]],
            [EVEN, [{ id: 2 }]],
            [ODD, [{ id: 1 }]]
          ]
        )
        const entries = await entry.using(db).list({ with: ['account'] })
        t.strictSame(
          entries.map((row) => String(row.account.id)),
          [ODD, EVEN, '7']
        )
        t.equal((await account.using(db).find(accounts[2].id)).name, 'odd')
      })
    }

    await t.test('a date is a key and a link', async (t) => {
      const { holiday } = defineRepositories()({
        holiday: {
          key: 'day',
          keyType: 'text',
          types: { day: 'date' },
          relations: { entries: { hasMany: 'entry', foreignKey: 'day' } }
        },
        entry: { key: 'id', columns: [] }
      })
      t.strictSame(await holiday.using(db).find('2026-03-07', { with: ['entries'] }), {
        day: '2026-03-07',
        name: 'spring',
        entries: [{ id: 1 }, { id: 3 }]
      })
      for (const key of ['2026-02-30', 'soon', null]) {
        t.equal(await holiday.using(db).find(key), undefined)
      }
    })
  },
  EVERY_DRIVER
)
