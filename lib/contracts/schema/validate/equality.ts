/**
 * Numbers values, so that those that are equal as JSON get the same number.
 * Each object is read once, however many of the arrays around it are searched for duplicates.
 */
export class ValueIds {
  readonly #byValue = new Map<unknown, number>()
  readonly #byContent = new Map<string, number>()

  idOf(value: unknown): number {
    let id = this.#byValue.get(value)
    if (id !== undefined) return id

    const content = this.#contentOf(value)
    id = content === undefined ? undefined : this.#byContent.get(content)
    // The map grows with each value, so its size is a number that no other has.
    id ??= this.#byValue.size
    if (content !== undefined) this.#byContent.set(content, id)
    this.#byValue.set(value, id)
    return id
  }

  /** An object or array as a text of the numbers of its parts. */
  #contentOf(value: unknown): string | undefined {
    if (typeof value !== 'object' || value === null) return undefined
    if (value instanceof Date) return `date ${value.getTime()}`

    const parts: number[] = []
    if (Array.isArray(value)) {
      for (const item of value) parts.push(this.idOf(item))
      return `array ${parts.join()}`
    }
    for (const key of Object.keys(value).sort()) {
      parts.push(this.idOf(key), this.idOf((value as Record<string, unknown>)[key]))
    }
    return `object ${parts.join()}`
  }
}
