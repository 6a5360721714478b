import { setTimeout as sleep } from 'node:timers/promises'
import { CompiledQuery, sql, Transaction, type KyselyProps } from 'kysely'
import { writesOf } from '../dialects/writes/index.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Database } from '../untyped.js'

export type Work<Result> = (session: Session) => Promise<Result>

const MAX_ATTEMPTS = 10
let savepoints = 0

/**
 * Runs several statements, all or none. Inside the caller's transaction, a failure undoes only
 * these.
 */
export function atomically<Result>(session: Session, work: Work<Result>): Promise<Result> {
  if (!session.db.isTransaction) return inNewTransaction(session, work)
  return inTransaction(session, (own) => withSavepoint(own, () => work(own)))
}

/**
 * Runs in the caller's transaction, with none of its other statements in between, or else in a new
 * one.
 */
export function inTransaction<Result>(session: Session, work: Work<Result>): Promise<Result> {
  if (!session.db.isTransaction) return inNewTransaction(session, work)

  // A row lock does not hold back the transaction that has it, but holding its connection does.
  const executor = session.db.getExecutor()
  return executor.provideConnection((connection) => {
    const holder = executor.withConnectionProvider({ provideConnection: (use) => use(connection) })
    // Kysely needs the other three only to begin and end transactions.
    const props = { executor: holder, config: {}, driver: {}, dialect: {} } as KyselyProps
    return work({ ...session, db: new Transaction(props) })
  })
}

/** Runs one write, which needs no transaction, and whatever reads its row. */
export async function asOneWrite<Result>(session: Session, work: Work<Result>): Promise<Result> {
  if (session.db.isTransaction) return work(session)
  const writes = writesOf(session)
  if (writes.hasOneWriter) return asOnlyWriter(session, work)
  try {
    return await work(session)
  } catch (error) {
    if (!writes.isLostRace(error)) throw error
    return inNewTransaction(session, work)
  }
}

async function inNewTransaction<Result>(session: Session, work: Work<Result>): Promise<Result> {
  const writes = writesOf(session)
  const transact: Work<Result> = ({ db }) => {
    const { isolationLevel } = writes
    const builder = isolationLevel
      ? db.transaction().setIsolationLevel(isolationLevel)
      : db.transaction()
    return builder.execute((transaction) => work({ ...session, db: transaction }))
  }
  if (writes.hasOneWriter) return asOnlyWriter(session, transact)

  for (let attempt = 1; ; attempt++) {
    try {
      return await transact(session)
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !writes.isLostRace(error)) throw error
      // A random wait keeps the same transactions from meeting again.
      await sleep(Math.random() * 2 ** attempt)
    }
  }
}

const lastWrites = new WeakMap<object, Promise<unknown>>()

/** libsql opens a connection for each transaction, and fails at once while another is writing. */
function asOnlyWriter<Result>(session: Session, work: Work<Result>): Promise<Result> {
  const { adapter } = session.db.getExecutor()
  // The connection comes first: whoever has a driver's only one must not wait for those who want
  // it.
  return session.db.connection().execute((db) => {
    const run = (): Promise<Result> => work({ ...session, db })
    const write = lastWrites.get(adapter)?.then(run) ?? run()
    lastWrites.set(adapter, write.then(ignore, ignore))
    return write
  })
}

function ignore(): void {}

/** Undoes what `run` wrote if it fails, or if `shouldKeep` rejects its result. */
export async function withSavepoint<Result>(
  { db }: Session,
  run: () => Promise<Result>,
  shouldKeep: (result: Result) => boolean = () => true
): Promise<Result> {
  const name = `laniakea_${savepoints++}`
  const undo = async (): Promise<void> => {
    await execute(db, `rollback to savepoint ${name}`)
    await execute(db, `release savepoint ${name}`)
  }

  await execute(db, `savepoint ${name}`)
  let result: Result
  try {
    result = await run()
  } catch (error) {
    // After a deadlock the whole transaction is gone, and the savepoint with it.
    await undo().catch(ignore)
    throw error
  }
  await (shouldKeep(result) ? execute(db, `release savepoint ${name}`) : undo())
  return result
}

/** A plugin must not get the result of a query that it has not seen. */
function execute(db: Database, statement: string): Promise<unknown> {
  return db.withoutPlugins().executeQuery(CompiledQuery.raw(statement))
}

/**
 * Where rows cannot be locked, locks the database. A transaction that has only read fails at once
 * if another process writes. One that starts with a write, even of no row, waits its turn.
 */
export async function lockDatabase(session: Session, table: Table): Promise<void> {
  if (!writesOf(session).hasOneWriter) return
  const unchanged = Object.fromEntries(table.keyColumns.map((name) => [name, sql.ref(name)]))
  await session.db
    .updateTable(table.name)
    .set(unchanged)
    .where(sql<boolean>`1 = 0`)
    .execute()
}
