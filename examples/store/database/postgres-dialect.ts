import { PostgresAdapter, PostgresDialect, sql, type DialectAdapter, type Kysely } from 'kysely'

/** Kysely's own number, so that a process with the usual dialect waits for this lock too. */
const MIGRATION_LOCK = 3853314791062309107n

/**
 * Kysely's migration lock belongs to a session. A pooler in transaction mode may send the unlock to
 * another session, and every later start would then wait. This lock ends with its transaction.
 */
class TransactionLockAdapter extends PostgresAdapter {
  /** The migrator's own BEGIN joins this transaction, and its COMMIT or ROLLBACK ends it. */
  override async acquireMigrationLock(db: Kysely<unknown>): Promise<void> {
    await sql`begin`.execute(db)
    await sql`select pg_advisory_xact_lock(${sql.lit(MIGRATION_LOCK)})`.execute(db)
  }

  override async releaseMigrationLock(): Promise<void> {}
}

/** PostgreSQL, with migrations that also work through a pooler. */
export class PoolerSafeDialect extends PostgresDialect {
  override createAdapter(): DialectAdapter {
    return new TransactionLockAdapter()
  }
}
