import type { PostgresPool, PostgresPoolClient } from 'kysely'
import { BoundedCache } from '../bounded-cache.js'
import { PreparedClient } from './client.js'
import type { PgClient } from './pg.js'
import { MAX_STATEMENTS, WRAPPER } from './statements.js'

/** What Kysely 0.29 reads to open the connection that cancels a query. */
interface CancellablePool extends PostgresPool {
  Client?: never
  options: object
}

export function preparedPool(pool: PostgresPool): PostgresPool {
  const seenOnce = new BoundedCache<true>(MAX_STATEMENTS * 5)

  function wrap(poolClient: PostgresPoolClient): PostgresPoolClient {
    const client = poolClient as unknown as PgClient & { [WRAPPER]?: PreparedClient }
    // A binary client would read a prepared select in another format than a plain one.
    // One without a connection is either another driver's, or this wrapper.
    if (client.binary === true || typeof client.connection?.bind !== 'function') return poolClient

    // Statement names belong to the connection, so all wrappers of a pool share its client's.
    client[WRAPPER] ??= new PreparedClient(client, client.connection, seenOnce)
    return client[WRAPPER] as unknown as PostgresPoolClient
  }

  const wrapper: CancellablePool = {
    connect: () => pool.connect().then(wrap),
    end: () => pool.end(),
    get Client() {
      return (pool as CancellablePool).Client
    },
    get options() {
      return (pool as CancellablePool).options
    }
  }
  return wrapper
}
