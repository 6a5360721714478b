import { randomBytes } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import { onCleanUp } from './clean-up.js'
import { compileStore } from './compile.js'

const SERVERS = {
  postgres: process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres',
  mysql: process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/'
}

export const ENGINES = { postgres: 'PostgreSQL', sqlite: 'SQLite', mysql: 'MariaDB' }

export async function withDatabase(url, use) {
  const { openDatabase } = await import('../dist/store/database/connect.js')
  const db = openDatabase(url, false)
  return use(db).finally(() => db.destroy())
}

const execute = (url, statement) => withDatabase(url, (db) => sql.raw(statement).execute(db))

async function createFile() {
  const folder = await mkdtemp(join(tmpdir(), 'laniakea-bench-'))
  onCleanUp(() => rm(folder, { recursive: true }))
  return `sqlite:${join(folder, 'bench.sqlite')}`
}

async function createOnServer(engine) {
  const name = `laniakea_bench_${randomBytes(6).toString('hex')}`
  await execute(SERVERS[engine], `create database ${name}`).catch((error) => {
    throw new Error(
      `Cannot create a database on ${ENGINES[engine]} (${error.message || error.code}). TEST_${engine.toUpperCase()}_URL names the server.`
    )
  })
  onCleanUp(() =>
    execute(SERVERS[engine], `drop database ${name}${engine === 'postgres' ? ' with (force)' : ''}`)
  )
  return Object.assign(new URL(SERVERS[engine]), { pathname: `/${name}` }).href
}

/** Gives the URL of an empty database that lasts as long as the comparison. It also compiles the store, whose drivers it uses. */
export async function createDatabase(engine) {
  compileStore()
  const url = engine === 'sqlite' ? await createFile() : await createOnServer(engine)
  const { rows } = await execute(
    url,
    `select ${engine === 'sqlite' ? 'sqlite_version' : 'version'}() as version`
  )
  console.log(`  ${ENGINES[engine]} ${/[\d.]+/.exec(rows[0].version)[0]}`)
  return url
}
