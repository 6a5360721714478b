import type { PostgresPool, PostgresPoolClient } from 'kysely'
import { BoundedCache } from '../bounded-cache.js'
import { codeOf } from '../dialects/standard.js'
import { isWorthPreparing, PREPARED_STATEMENTS } from './preparable.js'
import { canRerun, columnsOf, Rerun, type Columns, type PgCallback, type PgWire } from './rerun.js'

interface Prepared {
  name: string
  text: string
  columns: Columns | undefined
}

interface PgClient {
  query(query: unknown, values?: unknown[], callback?: PgCallback): Promise<unknown>
  release(destroy?: boolean): void
}

export function preparedPool(pool: PostgresPool): PostgresPool {
  const seen = new BoundedCache<true>(PREPARED_STATEMENTS * 5)
  const wrappers = new WeakMap<object, PostgresPoolClient>()

  function wrap(client: PostgresPoolClient): PostgresPoolClient {
    let wrapper = wrappers.get(client)
    if (wrapper === undefined) {
      wrappers.set(
        client,
        (wrapper = preparedClient(
          client as unknown as PgClient & PgWire,
          seen
        ) as PostgresPoolClient)
      )
    }
    return wrapper
  }

  return { end: () => pool.end(), connect: () => pool.connect().then(wrap) }
}

// A changed result type, a changed parameter or operand type, or a statement that the server no longer has.
const STALE = /^(0A|22|42|26)/

function preparedClient(client: PgClient & PgWire, seen: BoundedCache<true>): PgClient {
  const statements = new Map<string, Prepared>()
  let prepared = 0
  let inTransaction = false

  function statementFor(text: string): Prepared | undefined {
    let statement = statements.get(text)
    if (statement !== undefined || prepared >= PREPARED_STATEMENTS) return statement
    // Clients choose the shapes, so one that has come only once takes no place.
    if (seen.get(text) === undefined) seen.set(text, true)
    else {
      statements.set(
        text,
        (statement = { name: `laniakea_${prepared++}`, text, columns: undefined })
      )
    }
    return statement
  }

  /** If it fails unprepared too, the fault is the request's, and the statement is still good. */
  async function retry(text: string, values: unknown[]): Promise<unknown> {
    const result = await client.query(text, values)
    statements.delete(text)
    return result
  }

  function run(statement: Prepared, values: unknown[], callback: PgCallback): void {
    const { name, text, columns } = statement
    if (columns !== undefined && canRerun(client, values)) {
      client.query(new Rerun(client, statement, columns, values), undefined, callback)
      return
    }
    client.query({ name, text, rowMode: 'array' }, values, (error, result) => {
      if (result !== undefined) {
        result.rows = result.rows.map((statement.columns ??= columnsOf(result)).name)
      }
      callback(error, result)
    })
  }

  return {
    query(text, values = []) {
      if (!isWorthPreparing(text)) {
        if (/^\s*(begin|start transaction)\b/i.test(String(text))) inTransaction = true
        else if (/^\s*(commit|rollback)\s*;?\s*$/i.test(String(text))) inTransaction = false
        return client.query(text, values)
      }
      // A stale statement would abort the transaction, where it could not be tried again.
      const statement = inTransaction ? undefined : statementFor(text)
      if (statement === undefined) return client.query(text, values)
      // V8 allocates the closure behind pg's own promise in the old generation, where it keeps every result alive until a full collection.
      return new Promise((resolve, reject) =>
        run(statement, values, (error, result) => {
          if (!error) resolve(result)
          else if (STALE.test(codeOf(error))) resolve(retry(text, values))
          else reject(error)
        })
      )
    },
    // Replacing a full connection frees its statements on the server and in the driver.
    release: (destroy) => client.release(destroy === true || prepared >= PREPARED_STATEMENTS)
  }
}
