import { sql, type AliasedExpression } from 'kysely'
import type { Sql } from '../untyped.js'

const ALIAS = /^lnk\d+$/

/**
 * The nth name that the package makes up in a statement. CamelCasePlugin gives it back unchanged.
 */
export function aliasOf(index: number): string {
  return `lnk${index}`
}

export function isAlias(name: string): boolean {
  return ALIAS.test(name)
}

export function column(source: string, name: string): Sql {
  return sql.ref(`${source}.${name}`)
}

export function named(value: Sql, alias: string): AliasedExpression<unknown, string> {
  return sql`${value}`.as(alias)
}
