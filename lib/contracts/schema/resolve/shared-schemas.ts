/** Finds a schema that was shared under an `$id`, as `app.getSchema` does. */
export type SharedSchemas = (id: string) => unknown

/**
 * Each route has a function of its own to find shared schemas, but most give the same answers.
 * Those that do form one group, and what is worked out for one route holds for the whole group.
 */
export class SchemaGroup {
  readonly #answers = new Map<string, unknown>()
  readonly #found: string[] = []
  readonly #missing: string[] = []
  /** For each member, how many of the found ids it is known to agree on. */
  readonly #agreed = new WeakMap<SharedSchemas, number>()
  #current: SharedSchemas = () => undefined

  readonly find: SharedSchemas = (id) => {
    if (this.#answers.has(id)) return this.#answers.get(id)
    const schema = this.#current(id)
    this.#answers.set(id, schema)
    if (schema === undefined) this.#missing.push(id)
    else this.#found.push(id)
    return schema
  }

  /** If `shared` gives every answer that the group has given, it gives the next ones too. */
  admit(shared: SharedSchemas): boolean {
    const agrees = (id: string): boolean => shared(id) === this.#answers.get(id)
    const unconfirmed = this.#found.slice(this.#agreed.get(shared) ?? 0)
    // A schema that was missing may have been added since.
    if (!unconfirmed.every(agrees) || !this.#missing.every(agrees)) return false
    this.#agreed.set(shared, this.#found.length)
    this.#current = shared
    return true
  }
}

export function createGrouping(): (shared: SharedSchemas) => SchemaGroup {
  const groups = new WeakMap<SharedSchemas, SchemaGroup>()
  let latest: WeakRef<SchemaGroup> | undefined

  return function groupOf(shared) {
    let group = [groups.get(shared), latest?.deref()].find((known) => known?.admit(shared))
    if (group === undefined) {
      group = new SchemaGroup()
      group.admit(shared)
      latest = new WeakRef(group)
    }
    groups.set(shared, group)
    return group
  }
}
