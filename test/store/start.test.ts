import t from 'tap'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildStore } from '../../examples/store/app.js'
import { readConfig } from '../../examples/store/config.js'
import { setUpDatabase } from '../../examples/store/setup.js'
import { eachDatabase } from '../support/databases.js'
import { createStore, runExample } from '../support/store.js'

const SERVER = 'examples/store/server.ts'
const SAMPLE = readFileSync('examples/store/sample.json', 'utf8')
const CHINOOK = process.env.STORE_DATA ?? '../shared/chinook/chinook.json'

t.test('the small example serves both versions, and the README shows it as it is', async (t) => {
  const { origin } = await runExample(t, 'examples/minimal.ts')
  const post = async (path, body) =>
    (
      await fetch(origin + path, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body)
      })
    ).json()
  t.strictSame(await post('/v1/products', { title: 'Tea', dollars: 19.99 }), {
    id: 1,
    title: 'Tea',
    dollars: 19.99
  })
  t.strictSame(await post('/v2/products', { name: 'Tea', cents: 1999 }), {
    id: 2,
    name: 'Tea',
    cents: 1999
  })
  t.ok(readFileSync('README.md', 'utf8').includes(readFileSync('examples/minimal.ts', 'utf8')))
})

t.test('a wrong setting ends the server with its cause', async (t) => {
  const { ended, output } = await runExample(t, SERVER, { DATABASE_URL: 'oracle://x' })
  t.match([await ended, output()], [[1], /could not start. A database URL must start with sqlite:/])
  t.throws(() => readConfig({ PORT: '80a' }), /PORT must be a number/)
  t.throws(() => readConfig({ DATABASE_PREPARE: 'maybe' }), /must be true or false/)
})

t.test('a failure of the database is a 500 that does not show its cause', async (t) => {
  const app = await buildStore(readConfig({ DATABASE_URL: 'sqlite::memory:', LOG_LEVEL: 'silent' }))
  t.teardown(() => app.close())
  t.strictSame((await app.inject('/v2/tracks')).json(), {
    statusCode: 500,
    error: 'Internal Server Error',
    message: 'The request could not be served'
  })
})

t.test(
  "a data file's timestamps are stored as their instants, however they are spelt",
  async (t) => {
    const forms = [
      '2026-01-05 09:30:00.25Z',
      '2026-01-05t09:30:00.250+00:00',
      '2026-01-05T15:00:00.25+05:30',
      '2026-01-05T11:30:00.25+0200',
      '2026-01-05T06:30:00.25-03'
    ]
    const invoice = forms.map((date, index) => ({
      invoice_id: index,
      customer_id: 1,
      invoice_date: date,
      billing_country: 'X',
      total: '1'
    }))
    const folder = t.testdir({ 'data.json': JSON.stringify({ invoice }) })
    const app = await createStore(
      t,
      `sqlite:${join(folder, 'store.sqlite')}`,
      join(folder, 'data.json')
    )
    t.strictSame(
      (await app.inject('/invoices')).json().data.map((row) => row.issued_at),
      forms.map(() => '2026-01-05T09:30:00.250000Z')
    )
  }
)

eachDatabase(t, async (t, { url, db }) => {
  await t.test('a data file with a mistake names it, and loads nothing', async (t) => {
    const cases = {
      'cut.json': [SAMPLE.slice(0, 500), /JSON/],
      'latin1.json': [Buffer.from(SAMPLE, 'latin1'), /encoding is not UTF-8/],
      'column.json': [
        SAMPLE.replace('"composer"', '"Composer"'),
        /\/track\/0 must NOT have additional properties: Composer/
      ],
      'price.json': [SAMPLE.replace('"0.99"', '"0,99"'), /\/track\/0\/unit_price must match/],
      'leap.json': [SAMPLE.replace(/T09:30:00/, 'T23:59:60'), /invoice_date \S+T23:59:60/],
      'orphan.json': [
        SAMPLE.replace('{"playlist_id": 2, "track_id": 8}', '{"playlist_id": 2, "track_id": 88}'),
        /table playlist_track was refused/
      ]
    }
    const folder = t.testdir(
      Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content]))
    )
    for (const [name, [, message]] of Object.entries(cases)) {
      await t.rejects(
        setUpDatabase(readConfig({ DATABASE_URL: url, STORE_DATA: join(folder, name) })),
        { message },
        name
      )
    }
    t.strictSame(await db.selectFrom('artist').selectAll().execute(), [])
  })

  await t.test(
    'two servers that start together load the data once, and each closes on its signal',
    async (t) => {
      const folder = t.testdir({ 'utf16.json': Buffer.from(`\ufeff${SAMPLE}`, 'utf16le') })
      const servers = await Promise.all(
        ['SIGINT', 'SIGTERM'].map(async (signal) => ({
          signal,
          ...(await runExample(t, SERVER, {
            DATABASE_URL: url,
            STORE_DATA: join(folder, 'utf16.json')
          }))
        }))
      )
      for (const { origin, child, ended, signal, output } of servers) {
        t.ok(origin, output())
        t.match(await (await fetch(`${origin}/v2/tracks?search=эхо`)).json(), {
          meta: { total: 1 }
        })
        child.kill(signal)
        t.strictSame(await ended, [0, null])
      }
    }
  )
})

t.test(
  'the Chinook data',
  { skip: !existsSync(CHINOOK) && 'STORE_DATA names no Chinook file' },
  async (t) => {
    eachDatabase(t, async (t, { url }) => {
      await t.test('is served whole', async (t) => {
        const app = await createStore(t, url, CHINOOK)
        const get = async (url) => (await app.inject(url)).json()
        t.match(
          [await get('/v1/tracks/1'), await get('/v2/tracks/1')],
          [{ price: 0.99 }, { price_cents: 99 }]
        )
        const data = JSON.parse(readFileSync(CHINOOK, 'utf8'))
        const walks = {
          '/v2/tracks?order_by=-composer,name&with=album.artist,playlists': data.track,
          '/v2/tracks?order_by=album_title,-price_cents&playlist_id=5': data.playlist_track.filter(
            (row) => row.playlist_id === 5
          ),
          '/v1/albums?order_by=-tracks_count,title&with=longest_tracks': data.album,
          '/v2/invoices?order_by=state,-issued_at': data.invoice
        }
        for (const [start, rows] of Object.entries(walks)) {
          const ids = []
          for (let cursor = ''; cursor !== null && ids.length <= rows.length;) {
            const page = await get(`${start}&count=100&cursor=${cursor}`)
            ids.push(...page.data.map((row) => row.id))
            cursor = page.meta.next_cursor
          }
          t.strictSame([ids.length, new Set(ids).size], [rows.length, rows.length], start)
        }
      })
    })
  }
)
