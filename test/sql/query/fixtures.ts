import { sql } from 'kysely'
import { idsOf } from '../../support/blog.js'

export async function run(db, ...statements) {
  for (const statement of statements) await sql.raw(statement).execute(db)
}

/** All rows, read page by page with cursors. It gives up on a cursor that loops. */
export async function walk(repository, options) {
  const rows = []
  let cursor
  do {
    const page = await repository.paginate({ count: 1, ...options, cursor })
    rows.push(...page.rows)
    cursor = page.nextCursor
  } while (cursor !== null && rows.length < 200)
  return rows
}

export async function walkIds(repository, options) {
  return idsOf(await walk(repository, options))
}
