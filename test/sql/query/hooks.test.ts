import t from 'tap'
import { setImmediate } from 'node:timers/promises'
import { defineRepositories } from '../../../lib/resources/index.js'
import { idsOf } from '../../support/blog.js'
import { connect } from '../../support/databases.js'
import { run } from './fixtures.js'

const db = connect('sqlite::memory:')
t.teardown(() => db.destroy())
await run(
  db,
  'create table post (id integer primary key)',
  'insert into post values (1), (2), (3), (4), (5), (6)'
)

/** Lists twice with a criterion, and gives the ids and the warnings. */
async function listWith(where) {
  const warnings = []
  const listener = (warning) => warnings.push(warning)
  process.on('warning', listener)
  const posts = defineRepositories()({ post: { key: 'id' } }).post.using(db)
  await posts.list({ where })
  const ids = idsOf(await posts.list({ where, orderBy: ['-id'] }))
  await setImmediate()
  process.off('warning', listener)
  return { ids, warnings }
}

t.test('a criterion with a limit and no order warns once, and points to the options', async (t) => {
  const { ids, warnings } = await listWith((query) => query.limit(2))
  t.strictSame(ids, [2, 1])
  t.equal(warnings.length, 1)
  t.match(warnings[0], {
    code: 'LNK_CRITERION_WITH_LIMIT',
    message: /on post .* limit and offset options/
  })
})

t.test('a criterion that orders its own rows may limit them', async (t) => {
  t.strictSame(await listWith((query) => query.orderBy('id', 'desc').limit(2)), {
    ids: [6, 5],
    warnings: []
  })
})
