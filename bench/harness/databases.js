import { randomBytes } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import { onCleanUp } from './clean-up.js'
import { compileStore } from './compile.js'

const { TEST_POSTGRES_URL, TEST_MYSQL_URL, TEST_MYSQL8_URL } = process.env

export const ENGINES = {
  postgres: {
    label: 'PostgreSQL',
    dialect: 'postgres',
    variable: 'TEST_POSTGRES_URL',
    url: TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres'
  },
  sqlite: { label: 'SQLite', dialect: 'sqlite' },
  mariadb: {
    label: 'MariaDB',
    dialect: 'mysql',
    variable: 'TEST_MYSQL_URL',
    url: TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/'
  }
}

// MySQL has no usual place beside MariaDB, so it takes part only where it is named.
if (TEST_MYSQL8_URL) {
  ENGINES.mysql = {
    label: 'MySQL',
    dialect: 'mysql',
    variable: 'TEST_MYSQL8_URL',
    url: TEST_MYSQL8_URL
  }
}

export async function withDatabase(url, use) {
  const { openDatabase } = await import('../dist/store/database/connect.js')
  const db = openDatabase(url, false)
  return use(db).finally(() => db.destroy())
}

export const execute = (url, statement) => withDatabase(url, (db) => sql.raw(statement).execute(db))

async function createFile() {
  const folder = await mkdtemp(join(tmpdir(), 'laniakea-bench-'))
  onCleanUp(() => rm(folder, { recursive: true }))
  return `sqlite:${join(folder, 'bench.sqlite')}`
}

async function createOnServer(engine) {
  const { label, variable, url } = ENGINES[engine]
  const name = `laniakea_bench_${randomBytes(6).toString('hex')}`
  await execute(url, `create database ${name}`).catch((error) => {
    const reason = error.message || error.code
    throw new Error(
      `Cannot create a database on ${label} (${reason}). ${variable} names the server.`
    )
  })
  onCleanUp(() =>
    execute(url, `drop database ${name}${engine === 'postgres' ? ' with (force)' : ''}`)
  )
  return Object.assign(new URL(url), { pathname: `/${name}` }).href
}

/** Gives the URL of an empty database that lasts as long as the comparison. It also compiles the store, whose drivers it uses. */
export async function createDatabase(engine) {
  compileStore()
  const url = engine === 'sqlite' ? await createFile() : await createOnServer(engine)
  const { rows } = await execute(
    url,
    `select ${engine === 'sqlite' ? 'sqlite_version' : 'version'}() as version`
  )
  console.log(`  ${ENGINES[engine].label} ${/[\d.]+/.exec(rows[0].version)[0]}`)
  return url
}
