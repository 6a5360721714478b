// Each driver used directly, in its fastest way: with statements that are prepared once.
import Sqlite from 'better-sqlite3'
import mysql from 'mysql2'
import pg from 'pg'

/** Gives `prepare(text)`. The text has `?` for each value, and the result runs it for its rows. */
export function openDriver(url) {
  if (url.startsWith('postgres')) return postgres(url)
  if (url.startsWith('mysql')) return mysqlOrMariadb(url)
  return sqlite(url)
}

function postgres(url) {
  const pool = new pg.Pool({ connectionString: url })
  let statements = 0
  return (source) => {
    const name = `statement${statements++}`
    let position = 0
    const text = source.replaceAll('?', () => `$${++position}`)
    return async (values) => (await pool.query({ name, text, values })).rows
  }
}

function mysqlOrMariadb(url) {
  const pool = mysql.createPool({ uri: url })
  return (text) => (values) => {
    return new Promise((resolve, reject) => {
      pool.execute(text, values, (error, rows) => (error ? reject(error) : resolve(rows)))
    })
  }
}

function sqlite(url) {
  const database = new Sqlite(url.slice('sqlite:'.length))
  database.pragma('journal_mode = WAL')
  return (text) => {
    // With a bare parameter, SQLite would prepare the statement again on every run.
    const statement = database.prepare(text.replaceAll('?', '+?'))
    return (values) => statement.all(values)
  }
}
