import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from 'kysely'
import mysql from 'mysql2'
import pg from 'pg'

const SERVERS = {
  postgres: process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres',
  mysql: process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/'
}

/** A Kysely instance with the drivers' stock settings. */
export function connect(url, config = {}) {
  const dialect = url.startsWith('sqlite:')
    ? new SqliteDialect({ database: new Sqlite(url.slice('sqlite:'.length)) })
    : url.startsWith('postgres:')
      ? new PostgresDialect({
          pool: new pg.Pool({ connectionString: url, max: 5 }).on('error', () => {})
        })
      : new MysqlDialect({ pool: mysql.createPool({ uri: url, connectionLimit: 5 }) })
  return new Kysely({ dialect, ...config })
}

async function onServer(dialect, statement) {
  if (dialect === 'mysql') {
    const connection = mysql.createConnection(SERVERS.mysql).promise()
    await connection.query(statement).finally(() => connection.destroy())
    return
  }
  const client = new pg.Client(SERVERS.postgres)
  await client.connect()
  await client.query(statement).finally(() => client.end())
}

async function createDatabase(dialect) {
  if (dialect === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'laniakea-'))
    return {
      url: `sqlite:${join(folder, 'test.sqlite')}`,
      drop: async () => rmSync(folder, { recursive: true })
    }
  }
  const name = `laniakea_test_${randomBytes(6).toString('hex')}`
  await onServer(
    dialect,
    `create database ${name}${dialect === 'mysql' ? ' character set utf8mb4' : ''}`
  )
  return {
    url: Object.assign(new URL(SERVERS[dialect]), { pathname: `/${name}` }).href,
    drop: () =>
      onServer(dialect, `drop database ${name}${dialect === 'postgres' ? ' with (force)' : ''}`)
  }
}

/** Runs a suite as a subtest on a new, empty database of each kind: `suite(t, { dialect, url, db })`. */
export function eachDatabase(t, suite, dialects = ['sqlite', 'postgres', 'mysql']) {
  for (const dialect of dialects) {
    t.test(dialect, async (t) => {
      let database
      try {
        database = await createDatabase(dialect)
      } catch (error) {
        if (process.env.CI) throw error
        return t.plan(0, `no ${dialect} server to test on (${error.code ?? error.message})`)
      }
      const db = connect(database.url)
      t.teardown(async () => {
        await db.destroy()
        await database.drop()
      })
      await suite(t, { dialect, url: database.url, db })
    })
  }
}
