import t from 'tap'
import { defineRepositories } from '../../../lib/resources/index.js'
import { idsOf } from '../../support/blog.js'
import { connect } from '../../support/databases.js'
import { run } from './fixtures.js'
import { warningsOf } from '../../support/warnings.js'

const db = connect('sqlite::memory:')
t.teardown(() => db.destroy())
await run(
  db,
  'create table post (id integer primary key)',
  'insert into post values (1), (2), (3), (4), (5), (6)'
)

/** Lists twice with a criterion, and gives the ids and the warnings. */
async function listWith(where) {
  const posts = defineRepositories()({ post: { key: 'id' } }).post.using(db)
  let ids
  const warnings = await warningsOf(async () => {
    await posts.list({ where })
    ids = idsOf(await posts.list({ where, orderBy: ['-id'] }))
  })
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

t.test('a forgotten context is named, whichever function needed it', async (t) => {
  const definitions = {
    scope: { scope: (query, { id }) => query.where('id', '=', id) },
    fixedValues: { fixedValues: ({ id }) => ({ id }) },
    computed: { computed: { extra: (eb, { id }) => eb.val(id) } },
    relation: {
      relations: {
        extra: { hasMany: 'post', foreignKey: 'id', scope: (query, { id }) => query.limit(id) }
      }
    }
  }
  for (const [name, definition] of Object.entries(definitions)) {
    const posts = defineRepositories()({ post: { key: 'id', ...definition } }).post.using(db)
    const used = { scope: () => posts.list(), fixedValues: () => posts.create({}) }[name]
    const call = used ?? (() => posts.list({ with: ['extra'] }))
    await t.rejects(call, { code: 'LNK_INVALID_REPOSITORY', message: /needs a context/ }, name)
  }
})

t.test('a criterion that is no function is refused with an example', async (t) => {
  const posts = defineRepositories()({ post: { key: 'id' } }).post.using(db)
  await t.rejects(posts.list({ where: { id: 1 } }), /a criterion must be a function, such as/)
})

t.test('a relation from a column that the rows lack is an error, and not a null', async (t) => {
  const relations = { parent: { belongsTo: 'post', foreignKey: 'parnet_id' } }
  const posts = defineRepositories()({ post: { key: 'id', relations } }).post.using(db)
  await t.rejects(posts.list({ with: ['parent'] }), /starts at the column parnet_id/)
})
