import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { repeat } from '../load.js'
import { until } from '../until.js'

const REQUESTS = 200
const CLIENTS = 16

/** With the replica's replay paused, the two servers hold different data, and a reply shows which one it came from. */
export async function routing({ stores, primary, replica, replicated, pooler, say }) {
  const [{ state }] = await primary.query('select state from pg_stat_replication')
  const modes = (await pooler.show('pools'))
    .filter((pool) => pool.database !== 'pgbouncer')
    .map((pool) => pool.pool_mode)
  say(`the replica is ${state}; the pooler is in ${[...new Set(modes)].join(' and ')} mode`)
  assert.equal(state, 'streaming')
  assert.deepEqual([...new Set(modes)], ['transaction'])

  const [track] = await primary.query('select track_id, name from track order by track_id limit 1')
  const rename = (name) =>
    primary.query('update track set name = $1 where track_id = $2', [name, track.track_id])
  const nameOn = async (store) => (await store.json(`/v2/tracks/${track.track_id}`)).name
  const marker = randomUUID()
  const productsOn = async (server) =>
    (await server.query('select count(*)::int from product where name = $1', [marker]))[0].count

  /** Makes the requests, and tells how many transactions the pooler passed to each server meanwhile. */
  async function throughPooler(step) {
    const before = await pooler.show('stats')
    await repeat(REQUESTS, CLIENTS, (index) => step(stores[index % 2], stores[(index + 1) % 2]))
    const after = await pooler.show('stats')
    const total = (stats, name) =>
      Number(stats.find(({ database }) => database === name)?.total_xact_count ?? 0)
    return Object.fromEntries(
      ['primary', 'replica'].map((name) => [name, total(after, name) - total(before, name)])
    )
  }

  try {
    await replica.query('select pg_wal_replay_pause()')
    await until(
      'the replica to pause',
      async () =>
        (await replica.query('select pg_get_wal_replay_pause_state() as state'))[0].state ===
        'paused'
    )
    await rename(marker)

    const reads = await throughPooler(async (store) =>
      assert.equal(await nameOn(store), track.name, 'A read of the catalogue reached the primary')
    )
    say(
      `${REQUESTS} reads saw the paused replica's data; the pooler passed ${reads.replica} transactions to the replica and ${reads.primary} to the primary`
    )
    assert(
      reads.replica >= REQUESTS && reads.primary === 0,
      'The reads did not all go through the pooler to the replica'
    )

    const writes = await throughPooler(async (store, other) => {
      const { id } = await store.json('/v2/products', { body: { name: marker, price: 1 } })
      await other.json(`/v2/products/${id}`)
    })
    const [onPrimary, onReplica] = [await productsOn(primary), await productsOn(replica)]
    say(
      `${REQUESTS} writes, each read back at once from the other process; the pooler passed ${writes.primary} transactions to the primary and ${writes.replica} to the replica`
    )
    say(`the primary holds ${onPrimary} of them, and the paused replica ${onReplica}`)
    assert(
      writes.primary >= 2 * REQUESTS && writes.replica === 0,
      'The writes did not all go through the pooler to the primary'
    )
    assert.deepEqual([onPrimary, onReplica], [REQUESTS, 0])

    await replica.query('select pg_wal_replay_resume()')
    await replicated()
    for (const store of stores) {
      assert.equal(await nameOn(store), marker, 'A read missed a change that the replica has')
    }
    assert.equal(await productsOn(replica), REQUESTS)
    say('once resumed, the replica holds every write, and both processes read the change')
  } finally {
    await replica.query('select pg_wal_replay_resume()')
    await rename(track.name)
  }
}
