import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from 'kysely'
import mysql from 'mysql2'
import pg from 'pg'

// Few suites use the other drivers, so those are loaded on demand.
const require = createRequire(import.meta.url)

const SERVERS = {
  sqlite: { dialect: 'sqlite' },
  postgres: {
    dialect: 'postgres',
    variable: 'TEST_POSTGRES_URL',
    defaultUrl: 'postgres://postgres@127.0.0.1:5432/postgres'
  },
  mariadb: {
    dialect: 'mysql',
    variable: 'TEST_MYSQL_URL',
    defaultUrl: 'mysql://root@127.0.0.1:3306/'
  },
  mysql8: { dialect: 'mysql', variable: 'TEST_MYSQL8_URL' },
  mysql9: { dialect: 'mysql', variable: 'TEST_MYSQL9_URL' }
}

const fileOf = (url) => url.slice('sqlite:'.length)

/** Each makes a Kysely dialect with the driver's stock settings. */
const DRIVERS = {
  'better-sqlite3': (url) => new SqliteDialect({ database: new Sqlite(fileOf(url)) }),
  pg(url) {
    const pool = new pg.Pool({ connectionString: url, max: 5 }).on('error', () => {})
    return new PostgresDialect({ pool })
  },
  mysql2: (url) => new MysqlDialect({ pool: mysql.createPool({ uri: url, connectionLimit: 5 }) }),
  'postgres.js'(url) {
    const { PostgresJSDialect } = require('kysely-postgres-js')
    const postgres = require('postgres')(url, { max: 5, onnotice() {} })
    return new PostgresJSDialect({ postgres })
  },
  libsql(url) {
    const Libsql = require('libsql')
    return new SqliteDialect({ database: new Libsql(fileOf(url)) })
  },
  'kysely-libsql'(url) {
    const { LibsqlDialect } = require('@libsql/kysely-libsql')
    return new LibsqlDialect({ url: `file:${fileOf(url)}` })
  }
}

const USUAL_DRIVERS = { sqlite: 'better-sqlite3', postgres: 'pg', mysql: 'mysql2' }
const OTHER_DRIVERS = { 'postgres.js': 'postgres', libsql: 'sqlite', 'kysely-libsql': 'sqlite' }

/** Every server with its usual driver, and then the other drivers. */
export const EVERY_DRIVER = [...Object.keys(SERVERS), ...Object.keys(OTHER_DRIVERS)]

/** A Kysely instance. `config` is Kysely's, and may also name a `driver`. */
export function connect(url, { driver = undefined, ...config } = {}) {
  const [scheme] = url.split(':')
  const createDialect = DRIVERS[driver ?? USUAL_DRIVERS[scheme]]
  return new Kysely({ dialect: createDialect(url), ...config })
}

async function onServer(dialect, url, statement) {
  if (dialect === 'mysql') {
    const connection = mysql.createConnection(url).promise()
    await connection.query(statement).finally(() => connection.destroy())
    return
  }
  const client = new pg.Client(url)
  await client.connect()
  await client.query(statement).finally(() => client.end())
}

async function createDatabase(server) {
  const { dialect, variable, defaultUrl } = SERVERS[server]
  if (dialect === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'laniakea-'))
    return {
      url: `sqlite:${join(folder, 'test.sqlite')}`,
      drop: async () => rmSync(folder, { recursive: true })
    }
  }

  const serverUrl = process.env[variable] || defaultUrl
  if (serverUrl === undefined) throw new Error(`${variable} is not set`)
  const name = `laniakea_test_${randomBytes(6).toString('hex')}`
  const characterSet = dialect === 'mysql' ? ' character set utf8mb4' : ''
  const force = dialect === 'postgres' ? ' with (force)' : ''
  await onServer(dialect, serverUrl, `create database ${name}${characterSet}`)
  return {
    url: Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href,
    drop: () => onServer(dialect, serverUrl, `drop database ${name}${force}`)
  }
}

/** The dialect `mysql` stands for MariaDB and both versions of MySQL. */
function expand(names) {
  return names.flatMap((name) => (name === 'mysql' ? ['mariadb', 'mysql8', 'mysql9'] : name))
}

/** TEST_DATABASES=sqlite,postgres narrows a local run. CI runs everything. */
function isSelected(name) {
  const { CI, TEST_DATABASES } = process.env
  return Boolean(CI) || !TEST_DATABASES || expand(TEST_DATABASES.split(',')).includes(name)
}

/**
 * Runs a suite as a subtest on a new, empty database of each kind:
 * `suite(t, { dialect, server, driver, url, db })`.
 * `names` are dialects, servers or other drivers.
 */
export function eachDatabase(t, suite, names = ['sqlite', 'postgres', 'mysql']) {
  for (const name of expand(names)) {
    const server = OTHER_DRIVERS[name] ?? name
    const { dialect } = SERVERS[server]
    const driver = name in OTHER_DRIVERS ? name : USUAL_DRIVERS[dialect]

    t.test(name, async (t) => {
      if (!isSelected(name)) return t.plan(0, `${name} is not in TEST_DATABASES`)
      let database
      try {
        database = await createDatabase(server)
      } catch (error) {
        if (process.env.CI) throw error
        return t.plan(0, `no ${server} server to test on (${error.code ?? error.message})`)
      }
      const db = connect(database.url, { driver })
      t.teardown(async () => {
        await db.destroy()
        await database.drop()
      })
      await suite(t, { dialect, server, driver, url: database.url, db })
    })
  }
}
