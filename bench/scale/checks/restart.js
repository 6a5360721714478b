import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { runClients } from '../load.js'
import { until } from '../until.js'

const CLIENTS_PER_STREAM = 4
const PAUSE_MS = 5
/** How many replies in a row make a state certain. */
const SUCCESSES = 25
const FAILURES = CLIENTS_PER_STREAM

/** The primary stops, then the replica; then both start again. Reads and writes go on throughout, in both processes. */
export async function restart(parts) {
  for (const mode of ['fast', 'immediate']) await restartUnderLoad(parts, mode)
}

async function restartUnderLoad({ stores, primary, replica, replicated, pooled, say }, mode) {
  const run = randomUUID()
  const streams = stores.flatMap((store) =>
    ['read', 'write'].map((kind) => ({ store, kind, successes: 0, failures: 0 }))
  )
  const [reads, writes] = ['read', 'write'].map((kind) =>
    streams.filter((stream) => stream.kind === kind)
  )
  const acknowledged = new Map()
  const statuses = {}
  let serial = 0
  let slowestFailure = 0
  let isDone = false

  async function sendOne(stream) {
    const name = `${run} ${serial++}`
    const start = performance.now()
    const { status, text } = await (stream.kind === 'read'
      ? stream.store.send('/v2/tracks?order_by=name&with=album.artist&count=5')
      : stream.store.send('/v2/products', { body: { name, price: 1 } }))
    statuses[status] = (statuses[status] ?? 0) + 1
    const body = JSON.parse(text)
    if (status >= 500) {
      assert.equal(body.statusCode, status, `A ${status} came without an error body: ${text}`)
      slowestFailure = Math.max(slowestFailure, performance.now() - start)
      Object.assign(stream, { successes: 0, failures: stream.failures + 1 })
      return
    }
    assert.equal(
      status,
      stream.kind === 'read' ? 200 : 201,
      `A ${stream.kind} gave ${status}: ${text}`
    )
    if (stream.kind === 'read') assert(body.data.length > 0, 'A read gave an empty page')
    else acknowledged.set(body.id, name)
    Object.assign(stream, { successes: stream.successes + 1, failures: 0 })
  }

  const load = runClients(streams.length * CLIENTS_PER_STREAM, async (client) => {
    await sendOne(streams[client % streams.length])
    await sleep(PAUSE_MS)
    return !isDone
  })
  let hasLoadFailed = false
  load.catch(() => {
    hasLoadFailed = true
  })

  /** Waits for fresh replies of one sort on each of the streams. */
  async function see(what, chosen, sort, count) {
    for (const stream of chosen) stream[sort] = 0
    await until(what, () =>
      hasLoadFailed ? load : chosen.every((stream) => stream[sort] >= count)
    )
  }

  let recovery
  let beforeStop
  try {
    await see('reads and writes to succeed', streams, 'successes', SUCCESSES)
    await primary.stop(mode)
    beforeStop = acknowledged.size
    await see('writes to fail without the primary', writes, 'failures', FAILURES)
    await see('reads to go on without the primary', reads, 'successes', SUCCESSES)
    await replica.stop(mode)
    await see('reads to fail without the replica', reads, 'failures', FAILURES)
    for (const store of stores) await store.json('/health')

    await Promise.all([primary.start(), replica.start()])
    const start = performance.now()
    await see('the stores to recover', streams, 'successes', 1)
    recovery = performance.now() - start
    await see('the stores to stay well', streams, 'successes', SUCCESSES)
  } finally {
    isDone = true
    await Promise.all([primary.start(), replica.start()])
    await load
  }

  const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`
  say(
    `${mode} shutdown: ${Object.entries(statuses)
      .map(([status, count]) => `${count} × ${status}`)
      .join(', ')}; the slowest failure took ${seconds(slowestFailure)}`
  )
  say(
    `  both processes lived, and served reads and writes ${seconds(recovery)} after the servers were back`
  )

  await replicated()
  for (const [name, server] of Object.entries({ primary, replica })) {
    const rows = await server.query('select uuid, name from product where starts_with(name, $1)', [
      run
    ])
    const present = rows.filter((row) => acknowledged.get(row.uuid) === row.name).length
    say(
      `  the ${name} holds ${present} of ${acknowledged.size} acknowledged writes (${beforeStop} from before the stop), and ${rows.length - present} that got a 5xx`
    )
    assert.equal(present, acknowledged.size, `The ${name} lost acknowledged writes`)
    assert.equal(
      new Set(rows.map((row) => row.name)).size,
      rows.length,
      `The ${name} holds a write twice`
    )
  }

  if (pooled) return
  for (const store of stores) {
    assert(
      (await store.ask('prepared')).some((count) => count > 0),
      'No statement was prepared on the new connections'
    )
  }
  say('  both processes have prepared their statements again')
}
