import { namerOf, type NameColumns } from './preparable.js'

export interface PgField {
  name: string
  dataTypeID: number
}
export interface PgResult {
  command: string
  rows: unknown[]
  fields: PgField[]
}
export type PgCallback = (error: unknown, result?: PgResult) => void

/** What a statement gives. The server refuses to run one whose columns have changed, so they are learned once. */
export interface Columns {
  fields: PgField[]
  name: NameColumns
}

interface Connection {
  stream: { cork?(): void; uncork?(): void }
  bind(message: { statement: string; values: unknown[] }): void
  execute(message: object): void
  sync(): void
}

export interface PgWire {
  connection?: Partial<Connection>
  binary?: boolean
  pipeline?: boolean
  getTypeParser(type: number, format: 'text'): (text: unknown) => unknown
}

export function columnsOf({ fields }: PgResult): Columns {
  return { fields, name: namerOf(fields) }
}

/** Only pg knows how it writes dates, arrays and objects; its native, binary and pipelining clients take no query of ours. */
export function canRerun(
  { connection, binary, pipeline }: PgWire,
  values: readonly unknown[]
): boolean {
  return (
    connection?.bind !== undefined &&
    !binary &&
    !pipeline &&
    values.every((value) => typeof value !== 'object' && value !== undefined)
  )
}

/**
 * Runs a prepared select without having the server describe its columns again, as pg's own queries do on every run.
 * It is a "submittable", the interface that pg offers to pg-cursor.
 */
export class Rerun {
  /** Tracers read these three. */
  readonly name: string
  readonly text: string
  readonly values: readonly unknown[]
  /** pg sets it, and wraps it for `query_timeout`. */
  callback: PgCallback | undefined
  readonly #columns: Columns
  readonly #parsers: Array<(text: unknown) => unknown>
  readonly #rows: unknown[] = []
  #failure: unknown

  constructor(
    client: PgWire,
    { name, text }: { name: string; text: string },
    columns: Columns,
    values: readonly unknown[]
  ) {
    this.name = name
    this.text = text
    this.values = values
    this.#columns = columns
    this.#parsers = columns.fields.map((field) => client.getTypeParser(field.dataTypeID, 'text'))
  }

  submit(connection: Connection): void {
    connection.stream.cork?.()
    connection.bind({ statement: this.name, values: this.values.map(String) })
    connection.execute({})
    connection.sync()
    connection.stream.uncork?.()
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    try {
      for (let index = 0; index < fields.length; index++) {
        if (fields[index] !== null) fields[index] = this.#parsers[index]!(fields[index])
      }
      this.#rows.push(this.#columns.name(fields))
    } catch (error) {
      // Thrown here, it would end the process.
      this.#failure ??= error ?? new Error('A type parser failed')
    }
  }

  handleCommandComplete(): void {}

  handleError(error: unknown): void {
    this.callback!(error)
  }

  handleReadyForQuery(): void {
    this.callback!(this.#failure, {
      command: 'SELECT',
      rows: this.#rows,
      fields: this.#columns.fields
    })
  }
}
