import type { PgCallback, PgClient, PgConnection, PgField } from './pg.js'
import type { ToObject } from './statements.js'

/**
 * What a statement gives. The server refuses to run one whose columns have changed, so they are
 * learned once.
 */
export interface Columns {
  fields: PgField[]
  toObject: ToObject
}

/**
 * Only pg knows how it writes dates, arrays and objects, and a pipelining client takes only its own
 * queries.
 */
export function canRerun(client: PgClient, values: readonly unknown[]): boolean {
  return !client.pipeline && values.every(isWrittenAsText)
}

function isWrittenAsText(value: unknown): boolean {
  return typeof value !== 'object' && value !== undefined
}

/**
 * Runs a prepared select without having the server describe its columns again, as pg's own queries
 * do on every run. It is a "submittable", the interface that pg offers to pg-cursor. pg calls its
 * methods from a socket's listener, where a thrown error would end the process.
 */
export class Rerun {
  // Tracers read these three.
  readonly name: string
  readonly text: string
  readonly values: string[]
  /** pg replaces it to apply `query_timeout`. */
  callback: PgCallback
  readonly #columns: Columns
  readonly #parsers: Array<(text: unknown) => unknown>
  readonly #rows: unknown[] = []
  #failure: unknown

  constructor(
    client: PgClient,
    statement: { name: string; text: string; columns: Columns },
    values: readonly unknown[],
    callback: PgCallback
  ) {
    const { name, text, columns } = statement
    this.name = name
    this.text = text
    this.values = values.map(String)
    this.callback = callback
    this.#columns = columns
    this.#parsers = columns.fields.map((field) => client.getTypeParser(field.dataTypeID, 'text'))
  }

  /** pg passes a returned error on to `handleError`. */
  submit(connection: PgConnection): unknown {
    connection.stream.cork?.()
    try {
      connection.bind({ statement: this.name, values: this.values })
      connection.execute({})
      connection.sync()
      return undefined
    } catch (error) {
      return error
    } finally {
      connection.stream.uncork?.()
    }
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    try {
      let index = 0
      for (const parse of this.#parsers) {
        if (fields[index] !== null) fields[index] = parse(fields[index])
        index++
      }
      this.#rows.push(this.#columns.toObject(fields))
    } catch (error) {
      this.#failure ||= error || new Error('A type parser failed')
    }
  }

  handleError(error: unknown): void {
    this.callback(error)
  }

  handleReadyForQuery(): void {
    const result = { command: 'SELECT', rows: this.#rows, fields: this.#columns.fields }
    this.callback(this.#failure, result)
  }

  // pg calls these without asking whether they exist.
  handleCommandComplete(): void {}
  handleRowDescription(): void {}
  handleEmptyQuery(): void {}
  handlePortalSuspended(): void {}
}
