import type { BoundedCache } from '../bounded-cache.js'
import type { PgCallback, PgClient, PgConnection, PgResult } from './pg.js'
import { canRerun, Rerun, type Columns } from './rerun.js'
import { compileToObject, isWorthPreparing, MAX_STATEMENTS } from './statements.js'

interface Statement {
  name: string
  text: string
  /** Known once the statement has run. */
  columns?: Columns
}

// A changed result type, a changed parameter or operand type, or a statement that the server no
// longer has.
const STALE_CODES = /^(0A|22|42|26)/

/** One connection of a pg pool, which prepares the selects that repeat. */
export class PreparedClient {
  readonly #client: PgClient
  readonly #seenOnce: BoundedCache<true>
  readonly #statements = new Map<string, Statement>()
  /** Stale statements count too: the server and the driver still hold them. */
  #preparedCount = 0
  #isInTransaction = false
  /** Whether the server has accepted the current query's values, and so has begun to run it. */
  #hasStarted = false

  constructor(client: PgClient, connection: PgConnection, seenOnce: BoundedCache<true>) {
    this.#client = client
    this.#seenOnce = seenOnce
    connection.on('bindComplete', () => {
      this.#hasStarted = true
    })
    connection.on('readyForQuery', ({ status }) => {
      this.#isInTransaction = status !== 'I'
    })
  }

  get processID(): number | undefined {
    return this.#client.processID
  }

  query(text: unknown, values: unknown[] = []): Promise<unknown> {
    const statement = this.#statementFor(text)
    if (statement === undefined) return this.#client.query(text, values)

    // V8 allocates the closure behind pg's own promise in the old generation,
    // where it keeps every result alive until a full collection.
    return new Promise((resolve, reject) => {
      this.#hasStarted = false
      this.#run(statement, values, (error, result) => {
        if (!error) resolve(result)
        else if (this.#mayBeStale(error)) resolve(this.#runUnprepared(statement, values))
        else reject(error)
      })
    })
  }

  /** Replacing a full connection frees its statements on the server and in the driver. */
  release(destroy?: boolean): void {
    this.#client.release(destroy === true || this.#preparedCount >= MAX_STATEMENTS)
  }

  #statementFor(text: unknown): Statement | undefined {
    // A stale statement would abort the transaction, where it could not be tried again.
    if (this.#isInTransaction || !isWorthPreparing(text, 'select ')) return undefined
    const known = this.#statements.get(text)
    if (known !== undefined || this.#preparedCount >= MAX_STATEMENTS) return known

    // Clients can vary a query without end, so one is prepared only when it comes again.
    if (this.#seenOnce.get(text) === undefined) {
      this.#seenOnce.set(text, true)
      return undefined
    }
    const statement = { name: `laniakea_${this.#preparedCount++}`, text }
    this.#statements.set(text, statement)
    return statement
  }

  #run(statement: Statement, values: unknown[], callback: PgCallback): void {
    const { name, text, columns } = statement
    if (columns !== undefined && canRerun(this.#client, values)) {
      this.#client.query(new Rerun(this.#client, { name, text, columns }, values, callback))
      return
    }
    this.#client.query({ name, text, rowMode: 'array' }, values, (error, result) => {
      // pg rethrows what a callback throws, and that would end the process.
      try {
        if (result) nameRows(statement, result)
      } catch (namingError) {
        return callback(namingError)
      }
      callback(error, result)
    })
  }

  /** A select that has started may have had side effects, so it is never sent again. */
  #mayBeStale(error: unknown): boolean {
    return !this.#hasStarted && STALE_CODES.test(String((error as { code?: unknown }).code))
  }

  /** If it fails unprepared too, the fault is the request's, and the statement is still good. */
  async #runUnprepared({ text }: Statement, values: unknown[]): Promise<unknown> {
    const result = await this.#client.query(text, values)
    this.#statements.delete(text)
    return result
  }
}

function nameRows(statement: Statement, result: PgResult): void {
  statement.columns ??= { fields: result.fields, toObject: compileToObject(result.fields) }
  result.rows = result.rows.map(statement.columns.toObject)
}
