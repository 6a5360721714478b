import assert from 'node:assert/strict'
import { repeat } from '../load.js'
import { changingRequests } from './changing-requests.js'

const CLIENTS = 8
const SAMPLES = 10
/** Enough to fill every bounded cache. */
const WARM_UP = 10_000
const MB = 2 ** 20
const MAX_GROWTH = 2 * MB
const MAX_PREPARED_PER_CONNECTION = 200
/** pg's default, which the store keeps. */
const POOL_SIZE = 10

const format = (number) => number.toLocaleString('en-US')
const medianOfThree = (values) => values.toSorted((a, b) => a - b)[1]

/** One process gets all of the requests, with prepared statements on, so that every cache is in play. */
export async function heap({ stores: [store], replica, requests, say }) {
  const { next, shapes } = changingRequests()
  let refused = 0
  const sendMany = (count) =>
    repeat(count, CLIENTS, async () => {
      const { path, headers, status, version } = next()
      const reply = await store.send(path, { headers })
      if (reply.status !== status || (status === 200 && reply.headers['api-version'] !== version)) {
        assert.fail(
          `${path} with ${JSON.stringify(headers)} gave ${reply.status} in ${reply.headers['api-version']}, not ${status} in ${version}: ${reply.text}`
        )
      }
      if (status !== 200) refused++
    })

  await sendMany(WARM_UP)
  refused = 0
  shapes.clear()

  const heaps = []
  let sent = 0
  let mostPrepared = 0
  say('requests   heap (MB)   connections   prepared   most on one')
  for (let sample = 0; sample <= SAMPLES; sample++) {
    const due = Math.round((requests * sample) / SAMPLES)
    await sendMany(due - sent)
    sent = due
    const prepared = await store.ask('prepared')
    heaps.push(await store.ask('heap'))
    const [{ connections }] = await replica.query(
      "select count(*)::int as connections from pg_stat_activity where backend_type = 'client backend' and application_name = $1",
      [store.name]
    )
    const most = Math.max(0, ...prepared)
    mostPrepared = Math.max(mostPrepared, most)
    const columns = [
      [format(sent), 8],
      [(heaps.at(-1) / MB).toFixed(2), 12],
      [connections, 14],
      [prepared.reduce((sum, count) => sum + count, 0), 11],
      [most, 14]
    ]
    say(columns.map(([value, width]) => String(value).padStart(width)).join(''))
    assert(most <= MAX_PREPARED_PER_CONNECTION, `A connection holds ${most} prepared statements`)
    assert(connections <= POOL_SIZE, `The store holds ${connections} connections to the replica`)
  }

  const growth = medianOfThree(heaps.slice(-3)) - medianOfThree(heaps.slice(0, 3))
  say(
    `${format(shapes.size)} distinct query shapes; ${format(refused)} requests were wrong on purpose and got 400`
  )
  say(
    `the heap changed by ${(growth / MB).toFixed(2)} MB, from the median of the first three samples to that of the last three`
  )
  assert(mostPrepared > 0, 'No statement was prepared, so their bound was not put to the test')
  assert(growth <= MAX_GROWTH, `The heap grew by more than ${MAX_GROWTH / MB} MB`)
}
