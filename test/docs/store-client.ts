// Compiled by client.test.ts, against the types that it generates from the running store's documents.
import createClient from 'openapi-fetch'
import type { paths as V1 } from './generated-v1.js'
import type { paths as V2 } from './generated-v2.js'

// openapi-fetch repeats a list parameter unless told otherwise, and the documents ask for commas.
const querySerializer = { array: { style: 'form', explode: false } } as const

export async function callV1(baseUrl: string) {
  const client = createClient<V1>({ baseUrl })
  const tracks = await client.GET('/v1/tracks', {
    params: {
      query: { genre_id: [1, 2], order_by: ['id'], with: ['album.artist', 'genre'], count: 1 }
    }
  })
  const created = await client.POST('/v1/products', {
    body: { product_name: 'Pen', product_price: 1.5 }
  })
  const found = await client.GET('/v1/products/{id}', {
    params: { path: { id: created.data!.id } }
  })
  const track = tracks.data!.data[0]!
  const milliseconds: number = track.milliseconds
  return {
    milliseconds,
    price: track.price,
    artist: track.album?.artist?.name,
    genre: track.genre?.name,
    product: found.data!
  }
}

export async function callV2(baseUrl: string) {
  const client = createClient<V2>({ baseUrl, querySerializer })
  const tracks = await client.GET('/v2/tracks', {
    params: {
      query: {
        'duration_ms[lte]': 215000,
        'duration_ms[gte]': 215000,
        order_by: ['-duration_ms', 'id'],
        with: ['album.artist', 'category']
      }
    }
  })
  const created = await client.POST('/v2/products', { body: { name: 'Ink', price: 2.5 } })
  const id: string = created.data!.id
  const found = await client.GET('/v2/products/{id}', { params: { path: { id } } })
  const refused = await client.POST('/v2/products', { body: { name: '', price: 1 } })
  const track = tracks.data!.data[0]!
  return {
    duration: track.duration_ms,
    cents: track.price_cents,
    category: track.category?.name,
    product: found.data!,
    status: refused.error?.statusCode
  }
}

export async function mistakes() {
  const [v1, v2] = [createClient<V1>(), createClient<V2>()] as const
  // @ts-expect-error v1 has no invoices
  await v1.GET('/v1/invoices')
  // @ts-expect-error v2 names the fields otherwise
  await v2.POST('/v2/products', { body: { product_name: 'Pen', product_price: 1.5 } })
  // @ts-expect-error v2 has no such sorter
  await v2.GET('/v2/tracks', { params: { query: { order_by: ['milliseconds'] } } })
  // @ts-expect-error a v2 track has no price in dollars
  return (await v2.GET('/v2/tracks/{id}', { params: { path: { id: 1 } } })).data?.price
}
