// The hand-written statements for a page of tracks. A reader takes (genre, limit, offset) and gives { rows, total }.
import Sqlite from 'better-sqlite3'
import pg from 'pg'

const COLUMNS = 'track_id, name, composer, milliseconds, unit_price'
const COUNT = 'select count(*) as total from track where genre_id = $1'
const PAGE = 'from track where genre_id = $1 order by name, track_id limit $2 offset $3'

function pageStatement(isJoined, isOneStatement) {
  const total = isOneStatement ? `, (${COUNT}) as total` : ''
  if (!isJoined) return `select ${COLUMNS}${total} ${PAGE}`
  // Joining onto the page spares the joins for the rows that the offset skips.
  return `select t.*, album.title, artist.artist_id, artist.name as artist_name${total}
    from (select ${COLUMNS}, album_id ${PAGE}) t
    left join album on album.album_id = t.album_id
    left join artist on artist.artist_id = album.artist_id
    order by t.name, t.track_id`
}

/** The pool has pg's default size, as the store's has. */
export function postgresReaders(url, isOneStatement) {
  const pool = new pg.Pool({ connectionString: url })
  const count = async (genre) =>
    Number((await pool.query({ name: 'count', text: COUNT, values: [genre] })).rows[0].total)
  return [false, true].map((isJoined) => {
    const [name, text] = [isJoined ? 'joined' : 'flat', pageStatement(isJoined, isOneStatement)]
    return async (genre, limit, offset) => {
      const page = pool.query({ name, text, values: [genre, limit, offset] })
      if (isOneStatement) {
        const { rows } = await page
        return { rows, total: rows.length > 0 ? Number(rows[0].total) : await count(genre) }
      }
      const [{ rows }, total] = await Promise.all([page, count(genre)])
      return { rows, total }
    }
  })
}

export function sqliteReaders(url, isOneStatement) {
  const database = new Sqlite(url.slice('sqlite:'.length))
  database.pragma('journal_mode = WAL')
  // With a bare parameter, SQLite would prepare the statement again on every run.
  const prepare = (text) => database.prepare(text.replace(/\$\d/g, '+?'))
  const count = prepare(COUNT).pluck()
  return [false, true].map((isJoined) => {
    const page = prepare(pageStatement(isJoined, isOneStatement))
    return (genre, limit, offset) => {
      const rows = isOneStatement
        ? page.all(genre, genre, limit, offset)
        : page.all(genre, limit, offset)
      return { rows, total: rows[0]?.total ?? count.get(genre) }
    }
  })
}
