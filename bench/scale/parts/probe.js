// Loaded into a store process before the store, to answer questions that cannot be asked from outside.
import { subscribe } from 'node:diagnostics_channel'
import pg from 'pg'

const pools = new Set()
const { connect } = pg.Pool.prototype
pg.Pool.prototype.connect = function (...args) {
  pools.add(this)
  return connect.apply(this, args)
}

let sockets = 0
subscribe('net.server.socket', ({ socket }) => {
  sockets++
  socket.once('close', () => sockets--)
})

const openPools = () => [...pools].filter((pool) => !pool.ending)
const total = (count) => openPools().reduce((sum, pool) => sum + count(pool), 0)

const answers = {
  heap() {
    // The second collection takes what the first one's weak callbacks let go.
    globalThis.gc()
    globalThis.gc()
    const { heapUsed, external } = process.memoryUsage()
    return heapUsed + external
  },

  connections: () => ({
    sockets,
    open: total((pool) => pool.totalCount),
    busy: total((pool) => pool.totalCount - pool.idleCount),
    waiting: total((pool) => pool.waitingCount)
  }),

  /** The server shows a session's prepared statements to that session alone, so each idle connection is asked. */
  async prepared() {
    const clients = await Promise.all(
      openPools().flatMap((pool) => Array.from({ length: pool.idleCount }, () => pool.connect()))
    )
    return Promise.all(
      clients.map(async (client) => {
        const { rows } = await client
          .query('select count(*)::int from pg_prepared_statements')
          .finally(() => client.release())
        return rows[0].count
      })
    )
  }
}

process.on('message', async (question) => process.send(await answers[question]()))
process.on('disconnect', () => process.exit(1))
process.channel.unref()
