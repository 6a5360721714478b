import t from 'tap'
import { linkTables } from '../../../lib/sql/definitions/link-tables.js'
import { loadRows } from '../../../lib/sql/query/load.js'
import { toOrders } from '../../../lib/sql/query/order.js'
import { openSession } from '../../../lib/sql/query/statement.js'
import { eachDatabase } from '../../support/databases.js'
import { run } from './fixtures.js'

const TRACKS = 100
const tooMany = (limit) => ({
  code: 'LNK_TOO_MANY_ROWS',
  statusCode: 422,
  message: new RegExp(`^The reply has more than ${limit} rows`)
})

eachDatabase(t, async (t, { db }) => {
  await run(
    db,
    'create table album (id integer primary key)',
    'insert into album values (1)',
    'create table track (id integer primary key, album_id integer)',
    `insert into track values ${Array.from({ length: TRACKS }, (_, index) => `(${index + 1}, 1)`)}`
  )

  let rowsRead = 0
  const counting = db.withPlugin({
    transformQuery: ({ node }) => node,
    async transformResult({ result }) {
      rowsRead += result.rows.length
      return result
    }
  })

  function read(name, path, maxRows, { columns = undefined, ...bounds } = {}) {
    const table = linkTables({
      album: {
        key: 'id',
        columns,
        relations: { tracks: { hasMany: 'track', foreignKey: 'album_id', ...bounds } }
      },
      track: { key: 'id', relations: { album: { belongsTo: 'album', foreignKey: 'album_id' } } }
    }).get(name)
    const selection = { table, conditions: [], orders: toOrders(table, []), paths: [path] }
    rowsRead = 0
    return loadRows(openSession(counting, undefined, maxRows), selection)
  }

  await t.test('a shared row counts as often as a reply would write it', async (t) => {
    const total = TRACKS + TRACKS + TRACKS * TRACKS
    for (const columns of [undefined, []]) {
      t.equal((await read('track', 'album.tracks', total, { columns })).length, TRACKS)
      await t.rejects(read('track', 'album.tracks', total - 1, { columns }), tooMany(total - 1))
    }
  })

  await t.test('a cycle of inclusions is refused after reading few rows', async (t) => {
    await t.rejects(read('track', 'album.tracks.album.tracks', 250_000), tooMany(250_000))
    t.equal(rowsRead, 3 * TRACKS + 2)
  })

  await t.test('no more rows are read than the limit has room for', async (t) => {
    await t.rejects(read('album', 'tracks', 10), tooMany(10))
    t.equal(rowsRead, 11)
  })

  await t.test('a larger max or limit of a relation wins', async (t) => {
    for (const bounds of [{ max: TRACKS }, { limit: TRACKS }, { max: Infinity }]) {
      const [album] = await read('album', 'tracks', 10, bounds)
      t.equal(album.tracks.length, TRACKS)
    }
  })

  await t.test('to-one relations alone are never refused', async (t) => {
    t.equal((await read('track', 'album', 10)).length, TRACKS)
  })
})
