import type { Dialect } from '../dialects/dialect.js'
import { isInt64 } from '../dialects/standard.js'
import type { ColumnType, Relation } from '../table.js'
import type { Row, Sql } from '../untyped.js'
import { textOfTyped } from './results/decode.js'
import { isBigintKey } from './results/select-list.js'

// A link is the value of the column that ties a parent to its related rows.

// A driver may round these, or move them to its own time zone. So they are read as text.
const TEXT_LINK_TYPES = new Set<ColumnType | undefined>(['bigint', 'date', 'timestamp'])

/** The type of a relation's links, where they are read as text. */
export function linkTypeOf({ owner, from, target, to, pivot }: Relation): ColumnType | undefined {
  const isDirect = pivot === undefined
  const type = owner.types.get(from) ?? (isDirect ? target.types.get(to) : undefined)
  if (TEXT_LINK_TYPES.has(type)) return type
  return isBigintKey(owner, from) || (isDirect && isBigintKey(target, to)) ? 'bigint' : undefined
}

export function selectLink(dialect: Dialect, relation: Relation, value: Sql): Sql {
  const type = linkTypeOf(relation)
  return type === undefined ? value : dialect.selectTyped(value, type)
}

/** The value to bind for a link that `selectLink` gave. */
export function bindLink(link: unknown, type: ColumnType | undefined): unknown {
  if (type === undefined) return link
  const text = textOfTyped(link)
  return type === 'bigint' && isInt64(text) ? BigInt(text) : text
}

function exactKey(link: unknown): string {
  if (link instanceof Uint8Array) return Buffer.from(link).toString('hex')
  return String(link instanceof Date ? link.getTime() : link)
}

/** The same for texts that differ only in case, accents or trailing spaces. */
export function looseKey(link: unknown): string {
  if (typeof link !== 'string') return exactKey(link)
  const withoutAccents = link.normalize('NFKD').replace(/\p{M}/gu, '')
  return withoutAccents.toUpperCase().toLowerCase().trimEnd()
}

/** The parents that have one link, and the related rows that they share. */
export interface LinkGroup {
  readonly link: unknown
  readonly rows: Row[]
  /** How often each of the rows appears in the whole result. */
  copies: number
}

/** Links that can be asked for in one query, by their loose keys. */
export type LinkBatch = Map<string, LinkGroup>

/**
 * Groups parents by their links. A database may take `US` and `us` as equal, as MySQL does by
 * default. Such links go into separate batches, so that each row found belongs to just one group.
 */
export class LinkGroups {
  /** Nearly always one. */
  readonly batches: LinkBatch[] = []
  readonly #groups = new Map<string, LinkGroup>()

  /** Gives the list that the parent's related rows will be added to. */
  add(link: unknown, copies: number): Row[] {
    if (link === null || link === undefined) return []
    const key = exactKey(link)
    const group = this.#groups.get(key) ?? this.#createGroup(key, link)
    group.copies += copies
    return group.rows
  }

  #createGroup(key: string, link: unknown): LinkGroup {
    const group: LinkGroup = { link, rows: [], copies: 0 }
    this.#groups.set(key, group)

    const loose = looseKey(link)
    const batch = this.batches.find((batch) => !batch.has(loose))
    if (batch === undefined) this.batches.push(new Map([[loose, group]]))
    else batch.set(loose, group)
    return group
  }
}
