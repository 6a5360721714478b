// The values that link rows. A database may take two spellings of a text as equal, as MariaDB does by default.

function exactKey(link: unknown): string {
  if (link instanceof Uint8Array) return Buffer.from(link).toString('hex')
  return String(link instanceof Date ? link.getTime() : link)
}

/** The same for texts that differ only in case, accents or trailing spaces. */
export function looseKey(link: unknown): string {
  return typeof link === 'string'
    ? link.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase().toLowerCase().trimEnd()
    : exactKey(link)
}

/** What belongs to each distinct link. */
export class Links<Item> {
  /** Links to ask for together, by their loose keys, so that whatever the database finds belongs to just one of them. Nearly always one. */
  readonly batches: Array<Map<string, { link: unknown; items: Item[] }>> = []
  readonly #items = new Map<string, Item[]>()

  constructor(links: readonly unknown[]) {
    for (const link of links) {
      const exact = exactKey(link)
      if (link === null || this.#items.has(exact)) continue
      const [key, items] = [looseKey(link), []]
      this.#items.set(exact, items)
      const batch = this.batches.find((batch) => !batch.has(key))
      if (batch === undefined) this.batches.push(new Map([[key, { link, items }]]))
      else batch.set(key, { link, items })
    }
  }

  itemsOf(link: unknown): Item[] {
    return link === null ? [] : this.#items.get(exactKey(link))!
  }
}
