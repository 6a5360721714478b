// Ways to insert many tasks in one transaction and give back the new rows, in order.
import Sqlite from 'better-sqlite3'
import { defineRepositories } from 'fastify-laniakea/sql'
import mysql from 'mysql2/promise'
import pg from 'pg'
import { openDatabase } from '../../dist/store/database/connect.js'

const COLUMNS = ['tenant_id', 'title', 'status', 'owner_id', 'estimate_minutes']
const INSERT = `insert into task (${COLUMNS.join(', ')})`
const SQLITE_ROWS_PER_STATEMENT = 500

const valuesOf = (task) => [
  task.tenant_id,
  task.title,
  task.status,
  task.owner_id,
  task.estimate_minutes
]

export function withRepository(url) {
  const db = openDatabase(url, true)
  const tasks = defineRepositories()({ task: { key: 'id' } }).task.using(db)
  return { insert: (rows) => tasks.createMany(rows), close: () => db.destroy() }
}

function onPostgres(url) {
  const pool = new pg.Pool({ connectionString: url })
  const text = `${INSERT} select * from unnest($1::int[], $2::text[], $3::text[], $4::int[], $5::int[]) returning *`
  async function insert(rows) {
    const values = COLUMNS.map((column) => rows.map((row) => row[column]))
    return (await pool.query({ name: 'insert', text, values })).rows
  }
  return { insert, close: () => pool.end() }
}

function onSqlite(url) {
  const database = new Sqlite(url.slice('sqlite:'.length))
  database.pragma('journal_mode = WAL')
  const tuples = Array(SQLITE_ROWS_PER_STATEMENT).fill('(?, ?, ?, ?, ?)').join(', ')
  const statement = database.prepare(`${INSERT} values ${tuples} returning *`)
  const insert = database.transaction((rows) => {
    const created = []
    for (let start = 0; start < rows.length; start += SQLITE_ROWS_PER_STATEMENT) {
      const values = []
      for (const row of rows.slice(start, start + SQLITE_ROWS_PER_STATEMENT)) {
        values.push(...valuesOf(row))
      }
      created.push(...statement.all(values))
    }
    return created
  })
  return { insert, close: () => database.close() }
}

function onMariadb(url) {
  const pool = mysql.createPool({ uri: url })
  async function insert(rows) {
    const [created] = await pool.query(`${INSERT} values ? returning *`, [rows.map(valuesOf)])
    return created
  }
  return { insert, close: () => pool.end() }
}

/** It takes the new ids to be consecutive, which holds while nothing else writes. */
function onMysql(url) {
  const pool = mysql.createPool({ uri: url })
  async function insert(rows) {
    const connection = await pool.getConnection()
    await connection.beginTransaction()
    const [{ insertId }] = await connection.query(`${INSERT} values ?`, [rows.map(valuesOf)])
    const select = 'select * from task where id >= ? and id < ? order by id'
    const [created] = await connection.query(select, [insertId, insertId + rows.length])
    await connection.commit()
    connection.release()
    return created
  }
  return { insert, close: () => pool.end() }
}

export const BY_HAND = {
  postgres: onPostgres,
  sqlite: onSqlite,
  mariadb: onMariadb,
  mysql: onMysql
}
