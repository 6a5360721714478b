import t from 'tap'
import { sql } from 'kysely'
import {
  clientErrorForConstraint,
  constraintOf,
  isRepositoryError
} from '../../../lib/errors/constraints.js'
import { defineRepositories } from '../../../lib/resources/index.js'
import { jsonColumn } from '../../../lib/sql/write/json-column.js'
import { connect, eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { everyRow, failureOf, run, times } from './fixtures.js'

const repositoryOf = (db, name, options = {}) =>
  defineRepositories()({ [name]: { key: 'id', ...options } })[name].using(db)

/** What the client of a versioned route would get. */
const statusOf = (error) => (clientErrorForConstraint(error) ?? error).statusCode ?? 500

eachDatabase(
  t,
  async (t, database) => {
    const { db, dialect, driver, url } = database
    await run(
      database,
      'create table author (id $serial, email varchar(20) not null unique, age integer check (age >= 0))',
      'create table book (id $serial, author_id integer, title varchar(5), note varchar(50), foreign key (author_id) references author (id))'
    )
    const authors = repositoryOf(db, 'author')
    const books = repositoryOf(db, 'book')
    const ada = await authors.create({ email: 'ada' })
    await books.create({ author_id: ada.id })

    for (const [kind, status, write] of [
      ['unique', 409, () => authors.create({ email: 'ada' })],
      ['unique', 409, () => authors.create({ id: ada.id, email: 'bo' })],
      ['referenced', 409, () => authors.delete(ada.id)],
      ['referenced', 409, () => authors.deleteMany({ where: everyRow })],
      ['foreign-key', 422, () => books.createMany([{ author_id: 99 }])],
      ['foreign-key', 422, () => books.updateMany({ author_id: 99 }, { where: everyRow })],
      ['not-null', 422, () => authors.create({ age: 1 })],
      ['not-null', 422, () => authors.update(ada.id, { email: null })],
      ['check', 422, () => authors.upsert({ email: 'bo', age: -1 }, { on: ['email'] })]
    ]) {
      await t.test(
        `a broken ${kind} constraint is the driver's error, and a ${status}`,
        async (t) => {
          const error = await failureOf(write())
          t.notMatch(error.code, /^LNK/)
          t.strictSame(
            [constraintOf(error), statusOf(error), isRepositoryError(error)],
            [kind, status, true]
          )
          t.notMatch(clientErrorForConstraint(error).message, /author|book|email|age\b/)
        }
      )
    }

    await t.test(
      "the application's own queries are classified too, and nothing else is",
      async (t) => {
        const error = await failureOf(db.insertInto('author').values({ email: 'ada' }).execute())
        t.strictSame([constraintOf(error), isRepositoryError(error)], ['unique', false])
        const others = [
          await failureOf(sql`select nope`.execute(db)),
          null,
          'text',
          { code: '23505' },
          { errno: 1062 }
        ]
        for (const other of others) t.equal(constraintOf(other), undefined)
      }
    )

    if (dialect === 'sqlite') {
      await t.test('a value that a strict table refuses is a 400', async (t) => {
        await run(database, 'create table exact (id $serial, name text, size integer) strict')
        const exact = repositoryOf(db, 'exact')
        await t.rejects(exact.create({ name: 'a', size: 'b' }), {
          statusCode: 400,
          message: /of size has/
        })
        await t.rejects(exact.create({ id: 'x' }), { statusCode: 400, message: /of id has/ })
      })
      return
    }

    await t.test('a refused value names its own column and no other', async (t) => {
      const fit = { author_id: ada.id, title: 'abc', note: 'abc' }
      for (const unfit of [{ title: 'too long' }, { author_id: 'x' }, { author_id: 2 ** 40 }]) {
        const refusal = { statusCode: 400, message: `The value of ${Object.keys(unfit)} has` }
        await t.rejects(books.create({ ...fit, ...unfit }), refusal)
        await t.rejects(books.updateMany({ ...fit, ...unfit }, { where: everyRow }), refusal)
        await t.rejects(books.createMany([...times(300, () => fit), { ...fit, ...unfit }]), refusal)
      }
    })

    await t.test("a fixed value that does not fit is the server's fault", async (t) => {
      const broken = repositoryOf(db, 'book', { fixedValues: () => ({ author_id: 'x' }) })
      t.equal(statusOf(await failureOf(broken.create({ title: 'a' }))), 500)
    })

    await t.test("an exhausted id is the server's fault", async (t) => {
      await run(
        database,
        ...(dialect === 'postgres'
          ? [
              'create sequence ids start 32767',
              "create table small (id smallint primary key default nextval('ids'), size integer unique)"
            ]
          : [
              'create table small (id smallint primary key auto_increment, size integer unique) auto_increment = 32767'
            ])
      )
      const small = repositoryOf(db, 'small')
      await small.create({ size: 1 })
      t.equal(statusOf(await failureOf(small.create({ size: 2 }))), 500)
      t.equal(statusOf(await failureOf(small.createMany([{ size: 2 }, { size: 3 }]))), 500)
      t.equal(statusOf(await failureOf(small.upsert({ size: 2 }, { on: ['size'] }))), 500)
    })

    if (dialect !== 'postgres') return

    await t.test("a scope's value that does not fit is the server's fault", async (t) => {
      const broken = repositoryOf(db, 'book', {
        scope: (query) => query.where('author_id', '=', '')
      })
      t.equal(statusOf(await failureOf(broken.update(1, { title: '' }))), 500)
      t.equal(statusOf(await failureOf(broken.update(1, { title: sql`upper(title)` }))), 500)
    })

    await t.test("a view that casts an empty setting is the server's fault", async (t) => {
      await run(
        database,
        'create table secret (id text primary key, tenant integer, name text, settings jsonb)',
        "insert into secret values ('é', 1)",
        "create view mine as select * from secret where tenant = coalesce(current_setting('app.tenant', true), '')::integer with check option"
      )
      const mine = repositoryOf(db, 'mine', { keyType: 'text' })
      for (const attempt of [
        () => mine.find('é'),
        () => mine.create({ id: 'a', tenant: 1, name: '' }),
        () => mine.update('é', { name: '' }),
        () => mine.upsert({ id: 'é', name: '' }, { on: ['id'] }),
        () => mine.delete('é'),
        () => jsonColumn(mine, 'é', 'settings').read()
      ]) {
        const error = await failureOf(attempt())
        t.strictSame([error.code, statusOf(error)], ['22P02', 500])
      }
    })

    await t.test('writers all survive where transactions default to repeatable read', async (t) => {
      const name = new URL(url).pathname.slice(1)
      await run(
        database,
        `alter database ${name} set default_transaction_isolation = 'repeatable read'`,
        'create table counter (id integer primary key, total integer, settings jsonb)',
        "insert into counter values (1, 0, '0')"
      )
      const strict = connect(url, { driver })
      t.teardown(() => strict.destroy())
      const counters = repositoryOf(strict, 'counter')
      const increment = (text) => ({ text: String(Number(text) + 1), result: undefined })
      await Promise.all([
        ...times(8, () => jsonColumn(counters, 1, 'settings').change(increment)),
        ...times(8, () => counters.update(1, { total: sql`total + 1` }))
      ])
      t.match(await counters.find(1), { total: 8, settings: 8 })
    })
  },
  EVERY_DRIVER
)
