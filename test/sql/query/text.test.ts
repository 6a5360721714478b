import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { serveResource } from '../../support/blog.js'
import { connect, eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run } from './fixtures.js'

const COMPOSED = 'caf\u00e9'
const DECOMPOSED = 'cafe\u0301'

/** Makes a table of these names, and gives a function that finds their ids by one filter. */
async function serveNames(t, db, table, type, names) {
  await run(db, `create table ${table} (id integer primary key, name ${type})`)
  await db
    .insertInto(table)
    .values(names.map((name, index) => ({ id: index + 1, name })))
    .execute()
  const repository = defineRepositories()({ [table]: { key: 'id' } })[table]
  const filter = filtersFor(repository)
  const filters = { search: filter.search(['name']), name: filter.operators('name', Type.String()) }
  const { ids } = await serveResource(t, { repository, database: () => db }, { filters })
  return (parameter, value) => ids(`${parameter}=${encodeURIComponent(value)}`)
}

eachDatabase(
  t,
  async (t, { db, dialect, driver, url }) => {
    await t.test('composed and decomposed text find each other', async (t) => {
      const find = await serveNames(t, db, 'forms', 'varchar(9)', [
        COMPOSED,
        DECOMPOSED,
        'cafe',
        null
      ])
      for (const text of [COMPOSED, DECOMPOSED]) {
        t.strictSame(await find('name', text), [1, 2])
        t.strictSame(await find('name[in]', `x,${text}`), [1, 2])
        t.strictSame(await find('name[ne]', text), [3, 4])
        t.strictSame(await find('name[starts_with]', text), [1, 2])
        t.strictSame(await find('search', text.slice(1).toUpperCase()), [1, 2])
      }
      t.strictSame(await find('name', 'cafe'), [3])
    })

    await t.test(
      'a list keeps quotes, backslashes, braces and the word NULL as text',
      async (t) => {
        const names = ['a"b', '{x}', 'NULL', 'c d', 'd\\e']
        const find = await serveNames(t, db, 'odd', 'varchar(9)', [...names, null, 'c'])
        t.strictSame(await find('name[in]', names.join(',')), [1, 2, 3, 4, 5])
      }
    )

    await t.test('a UUID is found in the case that it is stored in', async (t) => {
      const uuid = '0B9E3C1A-7D55-4F0E-9A11-3F6C2D8E4B70'
      const type = { sqlite: 'text', postgres: 'uuid', mysql: 'char(36) collate utf8mb4_bin' }
      await run(
        db,
        `create table thing (id ${type[dialect]} primary key)`,
        `insert into thing values ('${uuid}')`
      )
      const { thing } = defineRepositories()({ thing: { key: 'id', keyType: 'uuid' } })
      const filters = { ids: filtersFor(thing).list('id', Type.String({ format: 'uuid' })) }
      const { get, ids } = await serveResource(
        t,
        { repository: thing, database: () => db },
        { filters }
      )
      for (const given of [uuid, uuid.toLowerCase()]) {
        t.equal((await get(`/v1/rows/${given}`)).statusCode, 200)
        t.equal((await ids(`ids=${given}`)).length, 1)
      }
    })

    if (dialect === 'mysql') {
      await t.test('a Latin-1 column is searched and filtered', async (t) => {
        const find = await serveNames(t, db, 'latin', 'varchar(9) character set latin1', [
          COMPOSED,
          'kiss'
        ])
        t.strictSame([await find('search', 'KIS'), await find('search', '日本')], [[2], []])
        t.strictSame([await find('name', COMPOSED), await find('name', DECOMPOSED)], [[1], [1]])
      })
    }

    if (dialect !== 'postgres') return

    await t.test('a column with a nondeterministic collation is searched', async (t) => {
      await run(
        db,
        "create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
      )
      const find = await serveNames(t, db, 'loose', 'text collate caseless', [COMPOSED, 'kiss'])
      t.strictSame([await find('search', 'KIS'), await find('search', 'FÉ')], [[2], [1]])
      t.strictSame(await find('name', DECOMPOSED), [1])
    })

    const ENCODINGS = { LATIN1: COMPOSED, WIN1251: 'щука', SQL_ASCII: 'щука', LATIN2: 'łódź' }
    for (const [encoding, word] of Object.entries(ENCODINGS)) {
      if (driver !== 'pg') break
      await t.test(`a database in ${encoding} is searched and filtered`, async (t) => {
        const name = `${new URL(url).pathname.slice(1)}_${encoding.toLowerCase()}`
        await run(
          db,
          `create database ${name} encoding '${encoding}' locale 'C' template template0`
        )
        const encoded = connect(Object.assign(new URL(url), { pathname: name }).href)
        t.teardown(async () => {
          await encoded.destroy()
          await run(db, `drop database ${name} with (force)`)
        })
        const find = await serveNames(t, encoded, 'word', 'text', [word, 'kiss'])
        t.strictSame(await find('search', 'KIS'), [2])
        t.strictSame(await find('search', word.slice(1).toUpperCase()), [1])
        t.strictSame(await find('name[starts_with]', word.slice(1)), [])
        t.strictSame(await find('search', '日本'), [])
        t.strictSame(await find('name', word.normalize('NFD')), [1])
      })
    }
  },
  EVERY_DRIVER
)
