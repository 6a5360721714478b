// The store's page of tracks by hand, to the byte.
import { crc32 } from 'node:zlib'
import Fastify from 'fastify'
import { postgresReaders, sqliteReaders } from './tracks-sql.js'

// fast-json-stringify is far quicker with `nullable` than with `anyOf`.
const integer = { type: 'integer' }
const string = { type: 'string' }
const nullable = (schema) => ({ ...schema, nullable: true })
const object = (properties, optional) => ({
  type: 'object',
  properties,
  required: Object.keys(properties).filter((name) => name !== optional)
})

const album = object({
  id: integer,
  title: string,
  artist: nullable(object({ id: integer, name: string }))
})
const track = object(
  {
    id: integer,
    name: string,
    composer: nullable(string),
    duration_ms: integer,
    price_cents: integer,
    album: nullable(album)
  },
  'album'
)

const schema = {
  querystring: object(
    {
      category_id: integer,
      order_by: { enum: ['name'], default: 'name' },
      page: { ...integer, minimum: 1, default: 1 },
      count: { ...integer, minimum: 1, maximum: 100, default: 15 },
      with: { enum: ['album.artist'] }
    },
    'with'
  ),
  response: {
    200: object({
      data: { type: 'array', items: track },
      meta: object({
        page: integer,
        per_page: integer,
        total: integer,
        pages: integer,
        next_cursor: nullable(string)
      }),
      links: object({ prev: nullable(string), next: nullable(string) })
    })
  }
}

function toTrack(row) {
  return {
    id: row.track_id,
    name: row.name,
    composer: row.composer,
    duration_ms: row.milliseconds,
    price_cents: Math.round(row.unit_price * 100)
  }
}

function toTrackWithAlbum(row) {
  const track = toTrack(row)
  track.album =
    row.album_id === null
      ? null
      : { id: row.album_id, title: row.title, artist: { id: row.artist_id, name: row.artist_name } }
  return track
}

const checksum = (text) => crc32(text).toString(36).padStart(7, '0')
const ORDERING = checksum('track:name asc never,track_id asc never')

/** In the store's format, where a text from SQLite is marked as one. */
function toCursor(row, isSqlite) {
  const body =
    Buffer.from(JSON.stringify([isSqlite ? `t${row.name}` : row.name, row.track_id])).toString(
      'base64url'
    ) + ORDERING
  return body + checksum(body)
}

export default function build({ url, isOneStatement }) {
  const isSqlite = url.startsWith('sqlite:')
  const [readFlat, readJoined] = (isSqlite ? sqliteReaders : postgresReaders)(url, isOneStatement)

  // The store logs warnings too, and so pays for a logger on each request.
  return Fastify({ logger: { level: 'warn' } }).get(
    '/v2/tracks',
    { schema },
    async (request, reply) => {
      const { category_id: genre, page, count, with: inclusion } = request.query
      const { rows, total } = await (inclusion ? readJoined : readFlat)(
        genre,
        count,
        (page - 1) * count
      )
      const pages = Math.ceil(total / count)
      const link = `/v2/tracks?category_id=${genre}&order_by=name&count=${count}${inclusion ? `&with=${inclusion}` : ''}&page=`
      reply.header('api-version', 'v2').header('vary', 'Api-Version')
      return {
        data: rows.map(inclusion ? toTrackWithAlbum : toTrack),
        meta: {
          page,
          per_page: count,
          total,
          pages,
          next_cursor: page < pages ? toCursor(rows.at(-1), isSqlite) : null
        },
        links: {
          prev: page > 1 ? link + (page - 1) : null,
          next: page < pages ? link + (page + 1) : null
        }
      }
    }
  )
}
