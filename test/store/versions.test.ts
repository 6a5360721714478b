import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import t from 'tap'
import { eachDatabase } from '../support/databases.js'
import { createStore } from '../support/store.js'

eachDatabase(t, async (t, { url }) => {
  const app = await createStore(t, url)
  const get = async (url) => (await app.inject(url)).json()

  await t.test('v3 has the rows of v2, and pages through them by cursor both ways', async (t) => {
    for (const list of ['tracks', 'albums', 'invoices']) {
      const first = await get(`/v3/${list}?count=2`)
      const second = await get(first.links.next)
      t.strictSame(Object.keys(first.meta).sort(), ['next_cursor', 'per_page', 'prev_cursor'])
      t.strictSame([...first.data, ...second.data], (await get(`/v2/${list}?count=4`)).data)
      const back = await get(second.links.prev)
      t.strictSame([back.data, back.links.prev], [first.data, null])
    }
    t.equal((await get('/v3/products?page=2')).statusCode, 400)
  })

  await t.test('v3 takes fields and any, and v2 neither', async (t) => {
    t.strictSame(await get('/v3/tracks/1?with=album&fields=id,album.title'), {
      id: 1,
      album: { title: 'Immense Heaven' }
    })
    const idsOf = async (url) => (await get(url)).data.map((track) => track.id)
    const either = new Set([
      ...(await idsOf('/v2/tracks?category_id=2')),
      ...(await idsOf('/v2/tracks?album_id=1'))
    ])
    t.strictSame(
      await idsOf('/v3/tracks?any[category_id]=2&any[album_id]=1'),
      [...either].sort((a, b) => a - b)
    )
    t.equal((await get('/v2/tracks?fields=id')).statusCode, 400)
    t.equal((await get('/tracks?any[album_id]=1')).statusCode, 400)
  })
})

t.test("a product of any version is announced in the subscriber's version", async (t) => {
  const subscriber = createServer()
  await once(subscriber.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    subscriber.close()
    subscriber.closeAllConnections()
  })
  const env = { WEBHOOK_URL: `http://127.0.0.1:${subscriber.address().port}/` }
  const app = await createStore(t, `sqlite:${join(t.testdir(), 'store.sqlite')}`, '', env)

  const received = once(subscriber, 'request')
  const payload = { product_name: 'Tea', product_price: 1.5 }
  await app.inject({ method: 'POST', url: '/v1/products', payload })
  const [event, reply] = await received
  t.match(event.headers, { 'webhook-event': 'product.created', 'api-version': 'v2' })
  t.strictSame([await json(event)], (await app.inject('/v2/products')).json().data)
  reply.end()
})
