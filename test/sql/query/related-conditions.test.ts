import t from 'tap'
import { compare, isNotOneOf, onPath } from '../../../lib/sql/query/comparisons/filters.js'
import { hasOneOfKeys } from '../../../lib/sql/query/comparisons/keys.js'
import { anyOf, every, has, none, not } from '../../../lib/sql/query/condition.js'
import { loadRows } from '../../../lib/sql/query/load.js'
import { toOrders } from '../../../lib/sql/query/order.js'
import { openSession } from '../../../lib/sql/query/statement.js'
import { linkTables } from '../../../lib/sql/definitions/link-tables.js'
import { idsOf } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'
import { run } from './fixtures.js'

const scope = (query, tenant) => query.where('tenant', '=', tenant)
const tables = linkTables({
  post: {
    key: 'id',
    scope,
    relations: {
      votes: { hasMany: 'vote', foreignKey: 'post_id' },
      last_vote: { hasOne: 'vote', foreignKey: 'post_id', orderBy: ['-n'] }
    }
  },
  vote: { key: ['post_id', 'n'], scope }
})
const post = tables.get('post')
const vote = tables.get('vote')
const votes = post.relations.get('votes')

eachDatabase(t, async (t, { db }) => {
  await run(
    db,
    'create table post (id integer primary key, tenant integer, score integer)',
    'insert into post values (1, 1, 1), (2, 1, 2), (3, 1, null), (4, 1, 4), (5, 2, 5)',
    'create table vote (post_id integer, n integer, tenant integer, stars integer)',
    'insert into vote values (1, 1, 1, 5), (1, 2, 2, 1), (2, 1, 1, 1), (2, 2, 1, 5), (3, 1, 1, null), (4, 1, 2, 5)'
  )
  const session = openSession(db, 1)
  const { dialect } = session
  const read = (table, condition, options = {}) =>
    loadRows(session, {
      table,
      conditions: [condition],
      orders: toOrders(table, []),
      paths: [],
      ...options
    })
  const ids = async (condition) => idsOf(await read(post, condition))
  const isGood = onPath(vote, 'stars', 'integer')(dialect, (stars) => compare(stars, '>', 3))

  await t.test("has does not see another tenant's rows", async (t) => {
    t.strictSame([await ids(has(votes)), await ids(not(has(votes)))], [[1, 2, 3], [4]])
  })

  await t.test("none does not see another tenant's rows", async (t) => {
    t.strictSame(await ids(none(votes, isGood)), [3, 4])
  })

  await t.test('every is true of no rows, and false of a null', async (t) => {
    t.strictSame(await ids(every(votes, isGood)), [1, 4])
  })

  await t.test('every sees only the one row of a has-one relation', async (t) => {
    t.strictSame(await ids(every(post.relations.get('last_vote'), isGood)), [1, 2, 4])
  })

  await t.test('a value outside a list may be null', async (t) => {
    const score = onPath(post, 'score', 'integer')
    t.strictSame(await ids(score(dialect, (subject) => isNotOneOf(subject, [1, 4]))), [2, 3])
    t.strictSame(await ids(score(dialect, (subject) => isNotOneOf(subject, []))), [1, 2, 3, 4])
  })

  await t.test('one of several conditions never widens the scope', async (t) => {
    t.strictSame(await ids(anyOf([has(votes), not(has(votes))])), [1, 2, 3, 4])
  })

  await t.test('1,500 composite keys are found in one select', async (t) => {
    const keys = Array.from({ length: 1500 }, (_, n) => [2, n])
    t.equal((await read(vote, hasOneOfKeys(dialect, vote, keys))).length, 2)
  })

  await t.test('an offset needs no limit', async (t) => {
    t.strictSame(idsOf(await read(post, has(votes), { offset: 1 })), [2, 3])
  })

  if (dialect.name === 'sqlite') return

  await t.test('a lock holds the row, also where relations are included', async (t) => {
    for (const paths of [[], ['votes_count', 'votes']]) {
      await db.transaction().execute(async (transaction) => {
        const conditions = [hasOneOfKeys(dialect, post, [1])]
        await loadRows(openSession(transaction, 1), {
          table: post,
          conditions,
          orders: [],
          paths,
          lock: true
        })
        const attempt = db.selectFrom('post').select('id').where('id', '=', 1).forUpdate().noWait()
        await t.rejects(attempt.execute(), /lock/i)
      })
    }
  })
})
