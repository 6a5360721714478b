import t from 'tap'
import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

const TYPES = {
  sqlite: {
    bytes: 'blob',
    caseless: 'text collate nocase',
    single: 'real',
    flag: 'integer',
    state: 'text',
    uuid: 'text'
  },
  postgres: {
    bytes: 'bytea',
    caseless: 'text collate caseless',
    single: 'real',
    flag: 'boolean',
    state: 'state',
    uuid: 'uuid'
  },
  mysql: {
    bytes: 'binary(2)',
    caseless: 'varchar(9)',
    single: 'float',
    flag: 'bit(1)',
    state: "enum('new', 'done', 'archived')",
    uuid: 'uuid'
  }
}

eachDatabase(t, async (t, { db, dialect, server }) => {
  const { bytes, caseless, single, flag, state } = TYPES[dialect]
  const uuid = dialect === 'mysql' && server !== 'mariadb' ? 'char(36)' : TYPES[dialect].uuid
  async function run(...statements) {
    for (const statement of statements) await sql.raw(statement).execute(db)
  }
  if (dialect === 'postgres') {
    await run(
      "create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
      "create type state as enum ('new', 'done', 'archived')"
    )
  }

  function related(name, columns = undefined) {
    const link = { foreignKey: 'link', references: 'link' }
    const repositories = defineRepositories()({
      [`${name}_parent`]: {
        key: 'id',
        columns,
        relations: { children: { hasMany: `${name}_child`, ...link } }
      },
      [`${name}_child`]: {
        key: 'id',
        relations: { parent: { belongsTo: `${name}_parent`, ...link } }
      }
    })
    return Object.values(repositories).map((repository) => repository.using(db))
  }

  async function link(name, type, parents, children) {
    for (const [table, links] of [
      [`${name}_parent`, parents],
      [`${name}_child`, children]
    ]) {
      await run(`create table ${table} (id integer primary key, link ${type})`)
      await db
        .insertInto(table)
        .values(links.map((link, index) => ({ id: index + 1, link })))
        .execute()
    }
  }

  async function assertLinked(t, name, children, parents) {
    for (const columns of [undefined, []]) {
      const [parent, child] = related(name, columns)
      const rows = await parent.list({ with: ['children', 'children_count'] })
      t.strictSame(
        rows.map((row) => [idsOf(row.children), row.children_count]),
        children.map((ids) => [ids, ids.length])
      )
      t.strictSame(
        (await child.list({ with: ['parent'] })).map((row) => row.parent?.id),
        parents
      )
    }
  }

  await t.test('rows that are linked by bytes find only each other', async (t) => {
    const [one, two] = ['00f1', '00f2'].map((hex) => Buffer.from(hex, 'hex'))
    await link('bytes', bytes, [one, two], [two, one, two])
    await assertLinked(t, 'bytes', [[2], [1, 3]], [2, 1, 2])
  })

  await t.test('rows that are linked by text follow the collation of their columns', async (t) => {
    await link('loose', caseless, ['US', 'de'], ['US', 'us', 'DE', 'fr'])
    await assertLinked(t, 'loose', [[1, 2], [3]], [1, 1, 2, undefined])
    await link(
      'strict',
      dialect === 'mysql' ? 'varchar(9) collate utf8mb4_bin' : 'text',
      ['ab', 'aB'],
      ['aB', 'ab', 'AB']
    )
    await assertLinked(t, 'strict', [[2], [1]], [2, 1, undefined])
  })

  await t.test(
    'a cursor is exact on single floats, bits, enums, uuids and texts that look like numbers',
    async (t) => {
      await run(
        `create table mixed (id integer primary key, single ${single}, flag ${flag}, state ${state}, uuid ${uuid}, label varchar(9))`,
        ...['single', 'flag', 'state'].map(
          (name) => `create index mixed_${name} on mixed (${name}, id)`
        ),
        ...Array.from(
          { length: 9 },
          (
            _,
            index
          ) => `insert into mixed values (${index + 1}, ${[0.1234567, 3e-15, -3.3e38, null][index % 4]}, ${index % 2 === 0},
        '${['done', 'archived', 'new'][index % 3]}', '0000000${index % 3}-0000-4000-8000-00000000000${index % 4}', '${['10', '9', '1e1', 'n1'][index % 4]}')`
        )
      )
      const mixed = defineRepositories()({ mixed: { key: 'id', columns: [] } }).mixed.using(db)
      for (const order of ['single', 'flag', 'state', 'uuid', 'label'].flatMap((name) => [
        name,
        `-${name}`
      ])) {
        const walked = []
        for (let cursor; cursor !== null && walked.length < 20;) {
          const page = await mixed.paginate({ orderBy: [order], count: 1, cursor })
          walked.push(...idsOf(page.rows))
          cursor = page.nextCursor
        }
        t.strictSame(walked, idsOf(await mixed.list({ orderBy: [order] })), order)
      }
    }
  )

  await t.test(
    'a decimal that is given as text equals its other spellings, and a text does not',
    async (t) => {
      await run(
        'create table priced (id integer primary key, price decimal(10, 2), code varchar(9))',
        "insert into priced values (1, 10.5, '10.50'), (2, 10, '10'), (3, 0, '0')"
      )
      const { priced } = defineRepositories()({ priced: { key: 'id' } })
      const filters = Object.fromEntries(
        ['price', 'code'].map((name) => [name, filtersFor(priced).operators(name, Type.String())])
      )
      const { ids } = await serveResource(
        t,
        { repository: priced, database: () => db },
        { filters }
      )
      for (const [query, expected] of Object.entries({
        'price=10.5': [1],
        'price[in]=10,10.5': [1, 2],
        'price[ne]=10': [1, 3],
        'code=10.5': [],
        'code=10.50': [1]
      })) {
        t.strictSame(await ids(query), expected, query)
      }
    }
  )

  await t.test('a filter through a has-one relation sees only its one row', async (t) => {
    await run(
      'create table customer (id integer primary key)',
      'insert into customer values (1), (2), (3)',
      'create table plan (id integer primary key, customer_id integer, status varchar(9))',
      "insert into plan values (1, 1, 'active'), (2, 1, 'ended'), (3, 2, 'active')"
    )
    const { customer } = defineRepositories()({
      customer: {
        key: 'id',
        relations: { latest: { hasOne: 'plan', foreignKey: 'customer_id', orderBy: ['-id'] } }
      },
      plan: { key: 'id' }
    })
    const { ids } = await serveResource(
      t,
      { repository: customer, database: () => db },
      { filters: { status: filtersFor(customer).operators('latest.status', Type.String()) } }
    )
    t.strictSame(
      [await ids('status=active'), await ids('status[ne]=active'), await ids('status[null]=true')],
      [[2], [1, 3], [3]]
    )
  })

  if (dialect !== 'mysql') return

  await t.test('a key with a character that its column lacks finds no row', async (t) => {
    await run('create table narrow (id varchar(9) character set utf8mb3 primary key)')
    const narrow = defineRepositories()({ narrow: { key: 'id', keyType: 'text' } }).narrow.using(db)
    t.strictSame([await narrow.find('😀'), await narrow.delete('😀')], [undefined, false])
  })

  await t.test(
    'a link that cannot be matched to its parent is an error, and no missing row',
    async (t) => {
      await link('odd', 'varchar(9) collate utf8mb4_general_ci', ['s'], ['ß'])
      await t.rejects(related('odd')[0].list({ with: ['children'] }), {
        code: 'LNK_INVALID_REPOSITORY',
        message: /relation children hold one value in two forms/
      })
    }
  )
})
