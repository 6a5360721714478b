import t from 'tap'
import { eachDatabase } from '../support/databases.js'
import { createStore } from '../support/store.js'

eachDatabase(t, async (t, { url }) => {
  await t.test('the store', async (t) => {
    const app = await createStore(t, url)
    const get = async (url) => (await app.inject(url)).json()
    const ids = async (url) => (await get(url)).data.map((row) => row.id)
    const post = (url, payload) =>
      app.inject({ method: 'POST', url, payload, headers: { 'content-type': 'application/json' } })

    await t.test("one track has each version's shape, by path and by header", async (t) => {
      const track = { id: 3, name: '100% Void', composer: null }
      t.strictSame(await get('/v1/tracks/3?with=genre'), {
        ...track,
        milliseconds: 187250,
        price: 0.99,
        genre: { id: 1, name: 'Rock' }
      })
      t.strictSame(await get('/tracks/3?with=category'), {
        ...track,
        duration_ms: 187250,
        price_cents: 99,
        category: { id: 1, name: 'Rock' }
      })
      t.match(await get('/v2/tracks/10?with=album.artist,category,playlists'), {
        album: null,
        category: null,
        playlists: { length: 0 }
      })
      const v1 = await app.inject({ url: '/tracks/3', headers: { 'api-version': 'v1' } })
      t.match(
        [v1.json(), v1.headers],
        [
          { price: 0.99 },
          {
            'api-version': 'v1',
            vary: 'Api-Version',
            deprecation: '@1780272000',
            sunset: undefined
          }
        ]
      )
      t.match((await app.inject('/v2/tracks/3')).headers, { deprecation: undefined })
      t.match(await app.inject('/health'), {
        statusCode: 200,
        headers: { 'api-version': undefined }
      })
    })

    await t.test('lists offer what each version declares', async (t) => {
      t.strictSame(
        await ids('/v1/tracks?genre_id=2,3&order_by=-price,milliseconds'),
        [6, 8, 7, 5, 9]
      )
      t.strictSame(await ids('/v2/tracks?playlist_id=1,2&artist_id=1'), [1, 2])
      t.strictSame(await ids('/v2/tracks?search=ZOË&duration_ms[gte]=300000'), [6])
      t.strictSame((await ids('/v2/tracks?order_by=-composer')).slice(-4), [3, 7, 9, 10])
      t.strictSame(await ids('/v1/albums?order_by=tracks_count'), [4, 3, 2, 1])
      t.match(await get('/v1/albums/1?with=longest_tracks,tracks_count'), {
        tracks_count: 4,
        longest_tracks: [{ id: 4, price: 1.99 }, { id: 2 }, { id: 1 }]
      })
      t.strictSame(
        await ids('/invoices?country=Korea%5C,%20Republic%20of,France&order_by=-issued_at'),
        [3, 2]
      )
      t.strictSame((await get('/invoices?issued_at=2026-01-05')).data, [
        { id: 1, issued_at: '2026-01-05T09:30:00Z', state: 'HI', country: 'USA', total_cents: 198 },
        {
          id: 2,
          issued_at: '2026-01-05T17:45:12.000001Z',
          state: null,
          country: 'France',
          total_cents: 397
        }
      ])
      t.match(
        [await get('/v1/invoices'), await get('/v1/tracks?category_id=1')],
        [{ statusCode: 404 }, { statusCode: 400 }]
      )
    })

    await t.test('a product that is posted to one version reads back from the other', async (t) => {
      const created = await post('/v1/products', { product_name: 'Café 😀', product_price: 19.99 })
      t.strictSame(
        [created.statusCode, created.headers.location, created.json()],
        [201, '/v1/products/1', { id: 1, name: 'Café 😀', price: 19.99 }]
      )
      const [listed] = (await get('/v2/products?search=CAFÉ')).data
      t.strictSame(await get(`/v2/products/${listed.id}`), {
        id: listed.id,
        name: 'Café 😀',
        price: 1999
      })
      t.match(
        [await get('/v2/products/1'), await get(`/v1/products/${listed.id}`)],
        [{ statusCode: 404 }, { statusCode: 404 }]
      )
      t.match(
        (await post('/v2/products', '\ufeff{"name":"a","price":1}')).json(),
        { name: 'a' },
        'a byte-order mark is passed over'
      )
      for (const [price, cents] of [
        [0, 0],
        [1.005, 101],
        [1_000_000, 100_000_000]
      ]) {
        const reply = await post('/products', { name: '😀'.repeat(255), price })
        t.match(await get(reply.headers.location), { id: reply.json().id, price: cents })
      }
    })

    await t.test('a wrong body gets a 400 that names the cause, and writes nothing', async (t) => {
      const before = (await get('/products')).meta.total
      const cases = [
        [{ name: 'a', price: 1 }, /required property 'product_name'/],
        [{ product_name: 'a', product_price: null }, /product_price must be number/],
        [{ product_name: 'a', product_price: '1' }, /product_price must be number/],
        [{ product_name: 'a', product_price: 1_000_000.01 }, /product_price must be <= 1000000/],
        [
          { product_name: 'a\0', product_price: 1 },
          /product_name must not contain a NUL character/
        ],
        [{ product_name: 'a\ud800', product_price: 1 }, /product_name must match pattern/],
        [
          { product_name: 'a'.repeat(256), product_price: 1 },
          /product_name must NOT have more than 255/
        ],
        [{ product_name: '', product_price: 1 }, /product_name must NOT have fewer than 1/],
        ['{"product_name":', /not valid JSON/],
        [Buffer.from('{"product_name":"Café","product_price":1}', 'latin1'), /not UTF-8/],
        [Buffer.from('{"product_name":"a","product_price":1}', 'utf16le'), /not UTF-8/],
        [Buffer.from('\ufeff{"product_name":"a","product_price":1}', 'utf16le'), /not UTF-8/]
      ]
      for (const [body, message] of cases) {
        t.match((await post('/v1/products', body)).json(), { statusCode: 400, message })
      }
      t.equal((await get('/products')).meta.total, before)
    })

    await t.test('a phone number makes one account, in whichever version', async (t) => {
      t.strictSame(
        (await post('/v1/accounts', { phone_number: '+15550100', name: 'A', surname: 'B' })).json(),
        { created: true, id: 1 }
      )
      const v2 = (number) =>
        post('/v2/accounts', { phone: { number }, first_name: 'A', last_name: 'B' })
      t.equal((await v2('+15550100')).statusCode, 409)
      const replies = await Promise.all([v2('+15550101'), v2('+15550101'), v2('+15550101')])
      t.strictSame(replies.map((reply) => reply.statusCode).sort(), [201, 409, 409])
      t.strictSame(replies.find((reply) => reply.statusCode === 201).json(), { phone: '+15550101' })
    })
  })
})
