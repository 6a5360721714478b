import { fork } from 'node:child_process'
import fc from 'fast-check'
import { CamelCasePlugin, ParseJSONResultsPlugin, sql } from 'kysely'
import t from 'tap'
import { defineSettings, setting } from '../../lib/settings/index.js'
import { defineRepositories } from '../../lib/resources/index.js'
import { eachDatabase } from '../support/databases.js'

const ODD = 'it\'s "a.b" \\ ?$1'
const Prefs = defineSettings('Prefs', {
  theme: setting.oneOf(['light', 'dark'], { default: 'light', path: 'display.theme' }),
  nickname: setting.string({ default: 'guest', nullable: true }),
  volume: setting.float({ default: 1 }),
  layout: setting.json({ default: {} }),
  [ODD]: setting.boolean({ default: false })
})
const DEFAULTS = Prefs.of({}).all()
const COLUMNS = {
  sqlite: ['as_json', 'as_text'],
  postgres: ['as_json', 'as_jsonb', 'as_text'],
  mysql: ['as_json', 'as_text']
}
const repositories = defineRepositories()({
  person: {
    key: 'id',
    scope: (query, team) => (team === undefined ? query : query.where('team', '=', team))
  }
})
const nested = (levels) => JSON.parse('['.repeat(levels) + ']'.repeat(levels))
const withShortNumbers = (value) =>
  JSON.parse(JSON.stringify(value), (_key, item) =>
    typeof item === 'number' ? Math.sign(item) / 4 : item
  )

eachDatabase(t, async (t, { dialect, server, url, db }) => {
  let table = db.schema
    .createTable('person')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('team', 'integer')
    .addColumn('settings', 'json')
    .addColumn('narrow', 'varchar(20)')
  for (const name of COLUMNS[dialect]) table = table.addColumn(name, name.slice('as_'.length))
  await table.execute()

  const people = repositories.person.using(db)
  let lastId = 0
  const insert = async (values = {}) => {
    const id = ++lastId
    await db
      .insertInto('person')
      .values({ id, ...values })
      .execute()
    return id
  }
  const textOf = async (id, column = 'settings') => {
    const text =
      dialect === 'mysql'
        ? sql`concat('', cast(${sql.ref(column)} as char))`
        : sql`cast(${sql.ref(column)} as text)`
    return (
      await db
        .selectFrom('person')
        .select(text.as('text'))
        .where('id', '=', id)
        .executeTakeFirstOrThrow()
    ).text
  }

  for (const column of COLUMNS[dialect]) {
    // MySQL's own JSON type keeps numbers as doubles, and may change their last digit.
    const roundsNumbers = column === 'as_json' && dialect === 'mysql' && server !== 'mariadb'

    await t.test(`the column ${column}`, async (t) => {
      await t.test('is read, merged into and reset', async (t) => {
        const [id, other] = [
          await insert(),
          await insert({ [column]: Prefs.toColumn({ volume: 0.5 }) })
        ]
        const settings = Prefs.ofRow(people, id, column)
        t.strictSame(await settings.all(), DEFAULTS)
        await settings.fill({})
        t.equal(await textOf(id, column), null)

        await settings.fill({ nickname: null, layout: { a: 1, b: { c: 1 } }, [ODD]: true })
        const { values } = await settings.update({
          display: { theme: 'dark' },
          layout: { b: { d: null } }
        })
        const stored = { theme: 'dark', nickname: null, layout: { b: { d: null } }, [ODD]: true }
        t.strictSame(JSON.parse(await textOf(id, column)), stored)
        t.strictSame(values, { ...DEFAULTS, ...stored })
        t.strictSame(
          Prefs.of(await people.findOrFail(id), column).all(),
          values,
          'also from a row that is loaded already'
        )

        await settings.reset('nickname', 'layout', ODD)
        t.equal(await settings.get('nickname'), 'guest')
        t.strictSame(JSON.parse(await textOf(id, column)), { theme: 'dark' })
        t.strictSame(await Prefs.ofRow(people, other, column).all(), { ...DEFAULTS, volume: 0.5 })
      })

      await t.test('keeps unknown keys and invalid values as the database has them', async (t) => {
        const id = await insert({
          [column]:
            '{"big":12345678901234567890123,"id":9007199254740993,"deep":{"exact":0.12345678901234567890123},"theme":"sepia"}'
        })
        const before = JSON.parse(await textOf(id, column))
        t.match(await Prefs.ofRow(people, id, column).fill({ volume: 2 }), {
          values: { theme: 'light' },
          invalid: [{ path: 'theme' }]
        })
        const text = await textOf(id, column)
        t.strictSame(JSON.parse(text), { ...before, theme: 'sepia', volume: 2 })
        t.match(text, /"id": ?9007199254740993\b/)
        if (roundsNumbers) {
          t.match(text, /"big": ?1\.23456789012345\d\de22\b/)
          return
        }
        t.match(text, /"big": ?12345678901234567890123\b/)
        t.match(text, /"exact": ?0\.12345678901234567890123\b/)
      })

      await t.test('opens as PHP wrote it', async (t) => {
        const empty = Prefs.ofRow(people, await insert({ [column]: '[]' }), column)
        t.strictSame((await empty.fill({ volume: 2 })).values, { ...DEFAULTS, volume: 2 })
        const filled = Prefs.ofRow(
          people,
          await insert({ [column]: String.raw`{"layout":"{\"a\":[1]}"}` }),
          column
        )
        t.strictSame(await filled.get('layout'), { a: [1] })
      })

      await t.test('holds any valid value', async (t) => {
        const settings = Prefs.ofRow(people, await insert(), column)
        const text = fc
          .string({ unit: 'binary', minLength: 1 })
          .filter((text) => !text.includes('\0'))
        const patches = fc.record({
          nickname: text,
          volume: roundsNumbers
            ? fc.integer().map((n) => n / 100)
            : fc.double({ noNaN: true, noDefaultInfinity: true }),
          layout: fc
            .array(fc.jsonValue({ stringUnit: 'binary' }))
            .map((layout) => (roundsNumbers ? withShortNumbers(layout) : layout))
        })
        const layouts = [
          nested(30),
          nested(31),
          nested(512),
          { '\0': '\ud800' },
          ['\\u0000'],
          JSON.parse('{"__proto__":1}')
        ]
        await fc.assert(
          fc.asyncProperty(patches, async (patch) => {
            await settings.fill(patch)
            const { values, invalid } = await settings.read()
            const canonical = (value) =>
              JSON.stringify(value, (_key, item) =>
                item?.constructor === Object
                  ? Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))
                  : item
              )
            return (
              invalid.length === 0 && canonical(values) === canonical({ ...DEFAULTS, ...patch })
            )
          }),
          { seed: 4, numRuns: 50, examples: layouts.map((layout) => [{ layout }]) }
        )
        const largest = 'x'.repeat(65_535 - '{"nickname":""}'.length)
        await settings.reset('volume', 'layout')
        await settings.fill({ nickname: largest })
        await t.rejects(settings.fill({ volume: 1 }), { code: 'LNK_SETTINGS_TOO_LARGE' })
        t.ok((await settings.get('nickname')) === largest, 'up to the size limit')
      })
    })
  }

  await t.test('a write that is refused changes nothing', async (t) => {
    for (const [column, content] of [
      ['as_text', 'a:0:{}'],
      ['as_text', ''],
      ['as_json', '[1]'],
      ['as_json', '"{}"']
    ]) {
      const id = await insert({ [column]: content })
      const error = {
        code: 'LNK_UNREADABLE_SETTINGS',
        message: `person.${column} of the row ${id}`
      }
      await t.rejects(Prefs.ofRow(people, id, column).all(), error)
      await t.rejects(Prefs.ofRow(people, id, column).fill({ volume: 2 }), error)
      t.equal(await textOf(id, column), content)
    }
    const id = await insert()
    await t.rejects(Prefs.ofRow(people, id).fill({ volume: 2, nickname: '\0' }), {
      code: 'LNK_INVALID_SETTINGS'
    })
    t.equal(await textOf(id), null)
    if (dialect !== 'sqlite') {
      await t.rejects(Prefs.ofRow(people, id, 'narrow').fill({ nickname: 'x'.repeat(20) }), {
        code: 'LNK_INVALID_VALUE',
        statusCode: 400
      })
    }
  })

  await t.test('a row that is missing, out of range or out of scope is a 404', async (t) => {
    const id = await insert({ team: 1 })
    const missing = [9999, -1, 2 ** 31, 2 ** 53, 1.5, `${id}abc`, '\0', null].map((id) =>
      Prefs.ofRow(people, id)
    )
    for (const settings of [...missing, Prefs.ofRow(repositories.person.using(db, 2), id)]) {
      await t.rejects(settings.all(), { code: 'LNK_NOT_FOUND', statusCode: 404 })
      await t.rejects(settings.fill({ volume: 2 }), { code: 'LNK_NOT_FOUND' })
    }
    t.equal(await textOf(id), null)
    t.equal(
      (await Prefs.ofRow(repositories.person.using(db, 1), id).fill({ volume: 2 })).values.volume,
      2
    )
    await t.rejects(Prefs.ofRow(repositories.person, id).all(), {
      code: 'LNK_INVALID_OPTIONS',
      message: /using\(db\)/
    })
  })

  await t.test('a write joins the transaction of its repository', async (t) => {
    const id = await insert()
    await t.rejects(
      db.transaction().execute(async (transaction) => {
        const settings = Prefs.ofRow(people.using(transaction), id)
        await Promise.all([settings.fill({ volume: 2 }), settings.fill({ theme: 'dark' })])
        t.match(
          await settings.all(),
          { volume: 2, theme: 'dark' },
          'where writes at once survive too'
        )
        const anew = () => Prefs.ofRow(people.using(transaction.withoutPlugins()), id)
        await Promise.all([anew().fill({ volume: 3 }), anew().fill({ theme: 'light' })])
        t.match(
          await settings.all(),
          { volume: 3, theme: 'light' },
          'also through other objects of the transaction'
        )
        throw new Error('undone')
      }),
      { message: 'undone' }
    )
    t.equal(await textOf(id), null)
  })

  await t.test('Kysely plugins apply to names, and not to the content', async (t) => {
    const id = await insert({ as_text: '{"snake_case":12345678901234567890123}' })
    const withPlugins = repositories.person.using(
      db.withPlugin(new ParseJSONResultsPlugin()).withPlugin(new CamelCasePlugin())
    )
    await Prefs.ofRow(withPlugins, id, 'asText').fill({ volume: 2 })
    t.equal(await textOf(id, 'as_text'), '{"snake_case":12345678901234567890123,"volume":2}')
  })

  if (dialect === 'sqlite') {
    await t.test('a blob opens, be it JSONB or text', async (t) => {
      for (const settings of [sql`jsonb('{"volume":2}')`, Buffer.from('{"volume":2}')]) {
        t.match(
          (await Prefs.ofRow(people, await insert({ settings })).fill({ theme: 'dark' })).values,
          { volume: 2, theme: 'dark' }
        )
      }
    })
  }

  await t.test(
    'concurrent writes from two processes all survive, in a column that starts as NULL',
    async (t) => {
      const shares = [
        ['a', 'b', 'c', 'd'],
        ['e', 'f', 'g', 'h']
      ]
      const writers = shares.map((names) =>
        fork(new URL('writer.ts', import.meta.url), [url, ...names], {
          execArgv: ['--import', 'tsx']
        })
      )
      t.teardown(() => writers.forEach((writer) => writer.kill()))
      const exited = Promise.race(
        writers.map((writer) => new Promise((resolve) => writer.once('exit', resolve)))
      )
      const answers = async () => {
        const answered = Promise.all(
          writers.map((writer) => new Promise((resolve) => writer.once('message', resolve)))
        )
        if (!Array.isArray(await Promise.race([answered, exited]))) {
          throw new Error('A writer failed')
        }
      }
      await answers()
      for (let round = 0; round < 25; round++) {
        const id = await insert()
        for (const writer of writers) writer.send(id)
        await answers()
        t.strictSame(
          JSON.parse(await textOf(id)),
          Object.fromEntries(shares.flat().map((name) => [name, id]))
        )
      }
    }
  )
})
