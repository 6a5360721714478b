import { once } from 'node:events'
import { connect } from 'node:net'
import { repeat } from '../load.js'
import { withClient } from '../parts/postgres.js'
import { HOST } from '../parts/workspace.js'
import { until } from '../until.js'

const ROUNDS = 5
/** More than a pool has connections, so that some requests hold one and the others wait for one. */
const BLOCKED_PER_STORE = 30
const HASTY_PER_ROUND = 200
const CLIENTS = 8

const read = (path) => `GET ${path} HTTP/1.1\r\nHost: ${HOST}\r\n\r\n`
const write = (target, body) =>
  `${target} HTTP/1.1\r\nHost: ${HOST}\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`
const WRITE = write('POST /v2/products', '{"name":"Hung up","price":1}')
const CATALOGUE = read('/v2/albums?with=artist,tracks,longest_tracks')
/** Cut off within the headers, within the body, and before the reply. */
const HASTY = [CATALOGUE.slice(0, 30), WRITE.slice(0, -5), WRITE, CATALOGUE]

async function open(store, text) {
  const socket = connect(store.port, HOST).on('error', () => {})
  await once(socket, 'connect')
  await new Promise((resolve) => socket.write(text, resolve))
  return socket
}

const hangUpOn = (socket, index) => (index % 5 < 2 ? socket.resetAndDestroy() : socket.destroy())

export async function hangUp({ stores, primary, replica, pooler, pooled, say }) {
  async function state() {
    const totals = { sockets: 0, open: 0, busy: 0, waiting: 0 }
    for (const store of stores) {
      for (const [name, count] of Object.entries(await store.ask('connections'))) {
        totals[name] += count
      }
    }
    return totals
  }

  async function sessions() {
    const rows = await Promise.all(
      [primary, replica].map((server) =>
        server.query(
          "select state, wait_event_type from pg_stat_activity where backend_type = 'client backend' and application_name <> 'checks'"
        )
      )
    )
    return rows.flat()
  }

  // A change of settings runs in a transaction, which must not be left open.
  const account = await stores[0].json('/v1/accounts', {
    body: { phone_number: `+1${Date.now()}`, name: 'Hung', surname: 'Up' }
  })
  const settings = `/v1/accounts/${account.id}/settings`
  const blocked = [write(`PATCH ${settings}`, '{"theme":"dark"}'), WRITE, read('/v2/products')]
  const peak = { busy: 0, waiting: 0 }
  for (let round = 0; round < ROUNDS; round++) {
    // The locks hold the queries on the server until their clients have gone.
    await withClient(primary.url, async (client) => {
      await client.query('begin; lock table product, account')
      const sockets = await Promise.all(
        stores.flatMap((store) => {
          return Array.from({ length: BLOCKED_PER_STORE }, (_, index) =>
            open(store, blocked[index % blocked.length])
          )
        })
      )
      const held = await until('the requests to wait on the lock', async () => {
        const now = await state()
        return (
          now.busy > 0 &&
          now.waiting > 0 &&
          (await sessions()).some((session) => session.wait_event_type === 'Lock') &&
          now
        )
      })
      for (const name of ['busy', 'waiting']) peak[name] = Math.max(peak[name], held[name])
      sockets.forEach(hangUpOn)
      for (const store of stores) store.closeIdleSockets()
      await until('the stores to see their clients go', async () => (await state()).sockets === 0)
      await client.query('rollback')
    })
    await repeat(HASTY_PER_ROUND, CLIENTS, async (index) => {
      hangUpOn(
        await open(
          stores[index % stores.length],
          HASTY[Math.floor(index / stores.length) % HASTY.length]
        ),
        index
      )
    })
    await settled()
  }

  /** Nothing is in use, and the servers have no session that the pools do not know of. */
  async function settled() {
    let seen
    return until(
      () => `every connection to be given back: ${JSON.stringify(seen)}`,
      async () => {
        const all = await sessions()
        seen = {
          ...(await state()),
          sessions: all.length,
          working: all.filter((session) => session.state !== 'idle').length
        }
        const pools = (await pooler.show('pools')).filter((pool) => pool.database !== 'pgbouncer')
        const sum = (...names) =>
          pools.reduce(
            (total, pool) => names.reduce((total, name) => total + Number(pool[name]), total),
            0
          )
        seen.linked = sum('sv_active', 'cl_waiting')
        seen.known = pooled ? sum('cl_active') : all.length - sum('sv_idle', 'sv_used')
        return (
          seen.sockets + seen.busy + seen.waiting + seen.working + seen.linked === 0 &&
          seen.known === seen.open &&
          seen
        )
      }
    )
  }

  const after = await settled()
  say(
    `${ROUNDS * BLOCKED_PER_STORE * stores.length} clients hung up on blocked queries, with up to ${peak.busy} connections in use and ${peak.waiting} requests waiting for one`
  )
  say(`${ROUNDS * HASTY_PER_ROUND} hung up within the headers, within the body or before the reply`)
  say(
    `afterwards: ${after.sockets} HTTP sockets, ${after.busy} connections in use, ${after.waiting} requests waiting, ${after.working} server sessions not idle`
  )
  say(
    `the pools hold ${after.open} idle connections, and the ${pooled ? 'pooler counts' : 'servers count'} ${after.known}`
  )

  await repeat(100, CLIENTS, (index) =>
    stores[index % stores.length].json(index % 4 < 2 ? settings : '/v2/tracks')
  )
  say('100 further requests succeeded')
}
