import t from 'tap'
import fc from 'fast-check'
import { defineRepositories } from '../../../lib/resources/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run, walkIds } from './fixtures.js'

const { account } = defineRepositories()({
  account: {
    key: 'id',
    types: { balance: 'decimal', mean: 'decimal', family_balance: 'decimal' },
    relations: {
      entries: { hasMany: 'entry', foreignKey: 'account_id' },
      children: { hasMany: 'account', foreignKey: 'parent_id' }
    },
    computed: {
      balance: { sum: 'entries.amount' },
      mean: { avg: 'entries.amount' },
      family_balance: { sum: 'children.entries.amount' },
      settled: { sum: 'entries.is_settled' }
    }
  },
  entry: { key: 'id', types: { amount: 'decimal', is_settled: 'boolean' } }
})

function decimalOf(units) {
  const digits = String(units < 0n ? -units : units).padStart(7, '0')
  return `${units < 0n ? '-' : ''}${digits.slice(0, -6)}.${digits.slice(-6)}`
}

const sumOf = (amounts) => amounts.reduce((sum, units) => sum + units, 0n)
const textOfSum = (amounts) => (sumOf(amounts) === 0n ? '0' : decimalOf(sumOf(amounts)))

const amount = fc.oneof(...[3n, 12n, 24n, 38n].map((n) => fc.bigInt(-(10n ** n), 10n ** n)))
const LEDGERS = [
  [1_500_000n, 1_000_000n],
  [10n ** 24n, -1n],
  [-(10n ** 24n), 1n],
  [5n, -5n],
  ...fc.sample(fc.array(amount, { maxLength: 5 }), { seed: 13, numRuns: 30 })
]

eachDatabase(
  t,
  async (t, { db, dialect }) => {
    const decimal = dialect === 'sqlite' ? 'text' : 'decimal(45, 6)'
    const entries = LEDGERS.flatMap((amounts, id) =>
      amounts.map((units) => `${id}, '${decimalOf(units)}', ${units > 0n}`)
    )
    await run(
      db,
      'create table account (id integer primary key, parent_id integer)',
      `insert into account values ${LEDGERS.map((_amounts, id) => `(${id}, 0)`)}`,
      `create table entry (id integer primary key, account_id integer, amount ${decimal}, is_settled boolean)`,
      `insert into entry values ${entries.map((entry, id) => `(${id}, ${entry})`)}`
    )
    const accounts = account.using(db)

    await t.test('a sum of decimals keeps every digit', async (t) => {
      const rows = await accounts.list({ with: ['balance', 'family_balance'] })
      t.strictSame(
        rows.map((row) => row.balance),
        LEDGERS.map(textOfSum)
      )
      t.equal(rows[0].family_balance, textOfSum(LEDGERS.flat()))
    })

    await t.test('a sum of decimals sorts exactly', async (t) => {
      const bySum = (a, b) => Math.sign(Number(sumOf(LEDGERS[a]) - sumOf(LEDGERS[b])))
      const ids = await walkIds(accounts, { orderBy: ['balance'], count: 10 })
      t.strictSame(ids, [...LEDGERS.keys()].sort(bySum))
    })

    await t.test('an average has no trailing zeros, and a sum of booleans counts', async (t) => {
      const { mean, settled } = await accounts.find(0, { with: ['mean', 'settled'] })
      t.strictSame([mean, settled], ['1.25', 2])
    })

    if (dialect !== 'sqlite') return

    await t.test('a sum takes numbers and texts of any scale', async (t) => {
      await run(
        db,
        'drop table entry',
        'create table entry (id integer primary key, account_id integer, amount)',
        "insert into entry values (1, 0, 0.1), (2, 0, 200), (3, 0, '0.20'), (4, 0, 1e-7), (5, 0, null)",
        "insert into entry values (6, 1, '1e3'), (7, 1, 1e20)"
      )
      const rows = await accounts.list({ with: ['balance'], limit: 2 })
      t.strictSame(
        rows.map((row) => row.balance),
        ['200.3000001', '100000000000000001000']
      )
    })

    await t.test('a sum of more than 42 digits fails, and is not rounded', async (t) => {
      await run(db, `insert into entry values (8, 2, '${'9'.repeat(43)}')`)
      await t.rejects(accounts.find(2, { with: ['balance'] }), /integer overflow/)
    })
  },
  EVERY_DRIVER
)
