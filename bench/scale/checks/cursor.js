import assert from 'node:assert/strict'

const PAGES = 40
/** Orderings with ties, nulls, a relation's column and timestamps, each with the SQL that must give the same rows. */
const WALKS = [
  ['/v2/tracks?order_by=name,id', 'select track_id as id from track order by name, id'],
  [
    '/v2/tracks?order_by=-composer,price_cents,id',
    'select track_id as id from track order by composer desc nulls last, unit_price, id'
  ],
  [
    '/v2/tracks?order_by=album_title,-id&with=album.artist',
    'select track_id as id from track left join album using (album_id) order by title nulls last, id desc'
  ],
  [
    '/v1/tracks?order_by=-price,id&genre_id=1,2',
    'select track_id as id from track where genre_id in (1, 2) order by unit_price desc, id'
  ],
  [
    '/v2/invoices?order_by=-issued_at,id',
    'select invoice_id as id from invoice order by invoice_date desc, id'
  ]
]

/** Each page is asked of the process that did not give its cursor. */
export async function cursor({ stores, primary, say }) {
  for (const [path, statement] of WALKS) {
    const expected = (await primary.query(statement)).map((row) => row.id)
    const count = Math.min(Math.ceil(expected.length / PAGES), 100)
    assert(expected.length > 1, `${path} has too few rows to need a cursor`)

    const found = []
    let pages = 0
    let after
    do {
      const { data, meta } = await stores[pages++ % stores.length].json(
        `${path}&count=${count}${after === undefined ? '' : `&cursor=${after}`}`
      )
      found.push(...data.map((item) => item.id))
      after = meta.next_cursor
    } while (after !== null && pages <= expected.length)

    say(
      `${path}: ${found.length} rows, ${new Set(found).size} distinct, of ${expected.length}, on ${pages} pages from alternate processes`
    )
    assert.deepEqual(found, expected, `The pages of ${path} differ from the rows of: ${statement}`)
  }
}
