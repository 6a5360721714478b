import t from 'tap'
import fc from 'fast-check'
import Sqlite from 'better-sqlite3'
import {
  CamelCasePlugin,
  Kysely,
  OperationNodeTransformer,
  ParseJSONResultsPlugin,
  sql,
  SqliteDialect
} from 'kysely'
import { defineRepositories } from '../../../lib/resources/index.js'
import { idsOf } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'
import { run } from './fixtures.js'

const TENANTS = [1, 2, 3]

/** Each shows one tenant's rows, or more, with SQL of its own. */
const SCOPES = {
  bound: (query, tenant) => query.where('tenant', '=', tenant),
  negated: (query, tenant) => query.where('tenant', '!=', tenant),
  literal: (query, tenant) => query.where('tenant', '=', sql.lit(tenant)),
  raw: (query, tenant) => query.where(sql.raw(`tenant = ${tenant}`)),
  list: (query, tenant) => query.where('tenant', 'in', TENANTS.slice(0, tenant)),
  either: (query, tenant) =>
    query.where((eb) => eb.or([eb('tenant', '=', tenant), eb('id', '=', 7 - tenant)])),
  joined: (query, tenant) =>
    query.innerJoin('member', 'member.of', 'tenant').where('member.who', '=', tenant),
  newest: (query, tenant) => query.orderBy('id', 'desc').limit(3 * tenant),
  all: (query) => query
}

function repositoriesOf() {
  const scope = (query, { mode, tenant }) => SCOPES[mode](query, tenant)
  return defineRepositories()({
    shelf: { key: 'id', scope, columns: ['name'] },
    book: {
      key: 'id',
      scope,
      relations: {
        shelf: { belongsTo: 'shelf', foreignKey: 'shelfid' },
        peers: {
          hasMany: 'book',
          foreignKey: 'shelfid',
          references: 'shelfid',
          scope: (query, { least }) => (least === 0 ? query : query.where('pages', '>', least))
        }
      },
      computed: {
        total: { sum: 'peers.pages' },
        extra: (eb, { least }) =>
          least > 2 ? sql`pages * ${sql.lit(least)}` : eb('pages', '+', least)
      }
    }
  })
}

async function createTables(db) {
  const ids = Array.from({ length: 12 }, (_, index) => index + 1)
  await run(
    db,
    'create table shelf (id integer primary key, tenant integer, name varchar(9))',
    `insert into shelf values ${ids.map((id) => `(${id}, ${(id % 3) + 1}, '[${id}]')`)}`,
    'create table book (id integer primary key, tenant integer, shelfid integer, pages integer, long_name varchar(9))',
    `insert into book values ${ids.map((id) => `(${id}, ${(id % 3) + 1}, ${(id % 6) + 1}, ${id % 5}, 'b${id}')`)}`
  )
  await db.schema
    .createTable('member')
    .addColumn('of', 'integer')
    .addColumn('who', 'integer')
    .execute()
  await db
    .insertInto('member')
    .values(TENANTS.map((who) => ({ of: 4 - who, who })))
    .execute()
}

/** Adds its current `shift` to every small bound number, and tags rows by the id of their query. */
class ShiftingPlugin extends OperationNodeTransformer {
  shift = 0
  #shifts = new WeakMap()

  transformValue(node) {
    const isShifted = !node.immediate && typeof node.value === 'number' && node.value < 4
    return isShifted ? { ...node, value: node.value + this.shift } : node
  }

  transformQuery({ node, queryId }) {
    if (this.#shifts.has(queryId)) throw new Error('Two queries share one id')
    this.#shifts.set(queryId, this.shift)
    return this.transformNode(node, queryId)
  }

  async transformResult({ result }) {
    return result
  }
}

/** A subclass may hold state, as this one does. */
class SwappingCamelCase extends CamelCasePlugin {
  shift = 0

  snakeCase(name) {
    return this.shift === 1 && name === 'tenant' ? 'id' : super.snakeCase(name)
  }
}

const shifting = new ShiftingPlugin()
const swapping = new SwappingCamelCase()
const PLUGINS = {
  none: [],
  camelCase: [new CamelCasePlugin()],
  parseJson: [new ParseJSONResultsPlugin()],
  both: [new CamelCasePlugin(), new ParseJSONResultsPlugin()],
  shifting: [shifting],
  swapping: [swapping]
}

/**
 * Kysely's own way through the plugins: one that the package does not know turns its shortcuts off.
 */
const passThrough = {
  transformQuery: ({ node }) => node,
  transformResult: async ({ result }) => result
}

const READS = {
  item: (books, n) => books.find(n + 1, { with: ['shelf', 'extra'] }),
  page: (books, n) => books.paginate({ count: n + 1, orderBy: ['-pages'] }),
  related: (books) => books.list({ with: ['peers.shelf', 'total'], orderBy: ['total'] }),
  criterion: (books, n) =>
    books.list({
      where: (query) =>
        n % 2 === 0 ? query.where('pages', '>', n) : query.where('pages', '<', sql.lit(n))
    }),
  sorted: (books, n) =>
    books.list({ orderBy: [{ by: () => sql`abs(pages - ${n % 2 === 0 ? n : sql.lit(n)})` }] })
}

const requests = fc.record({
  read: fc.constantFrom(...Object.keys(READS)),
  n: fc.nat(4),
  inTransaction: fc.boolean(),
  plugins: fc.constantFrom(...Object.keys(PLUGINS)),
  context: fc.record({
    mode: fc.constantFrom(...Object.keys(SCOPES)),
    tenant: fc.constantFrom(...TENANTS),
    least: fc.nat(4)
  })
})

function serve({ book }, db, { read, n, plugins, context }, ...others) {
  const withPlugins = [...PLUGINS[plugins], ...others].reduce(
    (db, plugin) => db.withPlugin(plugin),
    db
  )
  return READS[read](book.using(withPlugins, context), n)
}

eachDatabase(
  t,
  async (t, { db }) => {
    await createTables(db)

    await t.test('interleaved requests get what each would get without a cache', async (t) => {
      const shared = repositoriesOf()
      const batches = fc.sample(fc.array(requests, { minLength: 8, maxLength: 8 }), {
        seed: 16,
        numRuns: 40
      })
      for (const [index, batch] of batches.entries()) {
        shifting.shift = swapping.shift = index % 2
        const results = await Promise.all(
          batch.map((request) =>
            request.inTransaction
              ? db.transaction().execute((transaction) => serve(shared, transaction, request))
              : serve(shared, db, request)
          )
        )
        const expected = []
        for (const request of batch) {
          // Each of these is built, transformed and compiled from nothing.
          expected.push(await serve(repositoriesOf(), withoutCache(db), request, passThrough))
        }
        t.strictSame(results, expected, `batch ${index}`)
      }
    })
  },
  ['sqlite', 'postgres', 'mariadb']
)

/** The same database behind another adapter, which is what the caches belong to. */
function withoutCache(db) {
  const executor = db.getExecutor()
  const driver = {
    init: async () => {},
    acquireConnection: async () => ({
      executeQuery: (query) =>
        executor.provideConnection((connection) => connection.executeQuery(query))
    }),
    releaseConnection: async () => {}
  }
  const dialect = {
    createAdapter: () => new executor.adapter.constructor(),
    createDriver: () => driver,
    createQueryCompiler: () => ({ compileQuery: (node, id) => executor.compileQuery(node, id) })
  }
  return new Kysely({ dialect })
}

/** A database that counts the selects from `book` that it compiles. */
async function countingDatabase(t) {
  const counter = { compiled: 0 }
  class CountingDialect extends SqliteDialect {
    createQueryCompiler() {
      const compiler = super.createQueryCompiler()
      return {
        compileQuery(node, id) {
          if (node.kind === 'SelectQueryNode') counter.compiled++
          return compiler.compileQuery(node, id)
        }
      }
    }
  }
  const db = new Kysely({ dialect: new CountingDialect({ database: new Sqlite(':memory:') }) })
  t.teardown(() => db.destroy())
  await createTables(db)
  return { db, counter }
}

t.test('a statement is compiled once for all tenants, whatever the plugins', async (t) => {
  shifting.shift = swapping.shift = 0
  for (const plugins of Object.keys(PLUGINS)) {
    const { db, counter } = await countingDatabase(t)
    const repositories = repositoriesOf()
    for (const tenant of TENANTS) {
      const context = { mode: 'bound', tenant, least: (tenant % 2) + 1 }
      for (const read of Object.keys(READS)) {
        await serve(repositories, db, { read, n: 2 * tenant, plugins, context })
      }
    }
    t.equal(counter.compiled, 6, `five reads and one inclusion, with ${plugins}`)
  }
})

t.test('a criterion with a limit takes the scope of each request', async (t) => {
  const { db } = await countingDatabase(t)
  const { book } = repositoriesOf()
  const where = (query) => query.orderBy('id').limit(2)
  for (const [mode, tenant, ids] of [
    ['bound', 1, [3, 6]],
    ['bound', 2, [1, 4]],
    ['all', 2, [1, 2]],
    ['literal', 3, [2, 5]]
  ]) {
    t.strictSame(idsOf(await book.using(db, { mode, tenant }).list({ where })), ids)
  }
})

t.test('a scope runs once for each statement, cached or not', async (t) => {
  const { db } = await countingDatabase(t)
  let tenant = 0
  const scope = (query) => query.where('tenant', '=', ++tenant)
  const books = defineRepositories()({ book: { key: 'id', scope } }).book.using(db)
  for (const first of [3, 1, 2]) {
    t.match(await books.paginate({ count: 1 }), { rows: [{ id: first }], total: 4 })
  }
})

t.test('each schema gets its own statement', async (t) => {
  const { db } = await countingDatabase(t)
  await run(
    db,
    "attach ':memory:' as other",
    'create table other.book as select * from book where id = 2'
  )
  const { book } = defineRepositories()({ book: { key: 'id' } })
  const firstIn = async (schema) => (await book.using(db.withSchema(schema)).first()).id
  t.strictSame([await firstIn('main'), await firstIn('other'), await firstIn('main')], [1, 2, 1])
})

t.test('a cached select of all columns follows a change of the schema', async (t) => {
  const { db } = await countingDatabase(t)
  const books = defineRepositories()({ book: { key: 'id' } }).book.using(
    db.withPlugin(new CamelCasePlugin())
  )
  t.match(await books.find(1), { longName: 'b1' })
  await run(db, 'alter table book rename column long_name to short_name')
  t.strictSame(await books.find(1), { id: 1, tenant: 2, shelfid: 2, pages: 1, shortName: 'b1' })
})

t.test('the cache forgets old statements when a scope never repeats its SQL', async (t) => {
  const { db, counter } = await countingDatabase(t)
  const scope = (query, id) => query.where('id', '=', sql.lit(id))
  const { book } = defineRepositories()({ book: { key: 'id', scope } })
  for (let id = 1; id <= 501; id++) await book.using(db, id).list()

  await book.using(db, 501).list()
  t.equal(counter.compiled, 501, 'the newest is kept')
  t.strictSame(idsOf(await book.using(db, 1).list()), [1])
  t.equal(counter.compiled, 502, 'the oldest is not')
})

eachDatabase(
  t,
  async (t, { db }) => {
    await t.test(
      'CamelCasePlugin renames within an untyped JSON column, as it always has',
      async (t) => {
        await run(
          db,
          'create table doc (id integer primary key, the_body jsonb)',
          `insert into doc values (1, '{"a_b": [{"c_d": 1}]}')`
        )
        const { doc } = defineRepositories()({ doc: { key: 'id' } })
        for (const options of [{}, { maintainNestedObjectKeys: true }]) {
          const camel = db.withPlugin(new CamelCasePlugin(options))
          t.strictSame(
            await doc.using(camel).list(),
            await camel.selectFrom('doc').selectAll().execute()
          )
        }
      }
    )
  },
  ['postgres']
)
