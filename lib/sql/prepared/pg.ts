// The parts of pg that the wrapper uses. pg is the application's dependency, so its types are not
// imported.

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

/** Speaks the wire protocol, and emits each message of the server. */
export interface PgConnection {
  stream: { cork?(): void; uncork?(): void }
  on(message: 'bindComplete' | 'readyForQuery', listener: (body: { status?: string }) => void): void
  bind(message: { statement: string; values: unknown[] }): void
  execute(message: object): void
  sync(): void
}

export interface PgClient {
  /** The native client has none. */
  connection?: PgConnection
  processID?: number
  binary?: boolean
  pipeline?: boolean
  getTypeParser(type: number, format: 'text'): (text: unknown) => unknown
  query(query: unknown, values?: unknown[], callback?: PgCallback): Promise<unknown>
  release(destroy?: boolean): void
}
