import { sql } from 'kysely'
import { InvalidOptions } from '../../errors/core.js'
import { writesOf } from '../dialects/writes/index.js'
import { hasKey } from '../query/comparisons/keys.js'
import type { Session } from '../query/statement.js'
import { whereOf } from '../query/where.js'
import { tableOf, type BoundTable } from '../repository.js'
import type { Query, Sql } from '../untyped.js'
import { markConstraint } from './execute.js'
import { ignoreUnfitKey, keyNotFound } from './keys.js'
import { changeWhere } from './rows.js'
import { inTransaction, lockDatabase } from './transaction.js'

/**
 * One row's JSON, JSONB or text column. It is handled as text, because a driver that parses it
 * rounds large numbers.
 */
export interface JsonColumn {
  read(): Promise<string | null>
  /**
   * Saves the `text` that `edit` gives, if any. No other writer comes between the read and the
   * write.
   */
  change<Result>(
    edit: (text: string | null) => { text: string | undefined; result: Result }
  ): Promise<Result>
}

export function jsonColumn(repository: unknown, key: unknown, name: string): JsonColumn {
  const table = tableOf(repository)
  const { session } = repository as Partial<BoundTable>
  if (session === undefined) {
    throw new InvalidOptions(
      `The repository of ${table.name} needs a database. Call using(db) on it first`
    )
  }
  const writes = writesOf(session)
  const isTheRow: Sql = whereOf(session, table, [hasKey(session.dialect, table, key)])

  function selectText({ db }: Session): Query {
    const text = writes.toText(sql.ref(`${table.name}.${name}`))
    return db
      .selectFrom(table.name)
      .select(sql`${text}`.as('json'))
      .where(isTheRow)
  }

  const read = async (query: Query): Promise<string | null> => {
    const row = await query.executeTakeFirst().catch(ignoreUnfitKey(session, key))
    if (row === undefined) throw keyNotFound(key)
    return row.json as string | null
  }

  async function write(own: Session, text: string): Promise<void> {
    const update = own.db.updateTable(table.name).set(name, writes.exactJson(text))
    const values = { rows: [{ [name]: text }], columns: [name] }
    const matched = await changeWhere(own, table, isTheRow, values, (where) =>
      update.where(where).compile()
    )
    // The row is locked, but a scope can depend on other tables.
    if (matched === 0) throw keyNotFound(key)
  }

  return {
    read: () => read(selectText(session)),
    change: (edit) =>
      inTransaction(session, async (own) => {
        await lockDatabase(own, table)
        const before = await read(own.dialect.lockRows(selectText(own), true))
        const { text, result } = edit(before)
        if (text !== undefined && text !== before?.trim()) await write(own, text)
        return result
      }).catch(markConstraint)
  }
}
