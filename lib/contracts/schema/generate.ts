let generated = 0

/**
 * Builds one function from source text. Code that names each field is several times as fast as a
 * loop over the names. Text from a schema may enter the source only through `JSON.stringify`;
 * everything else goes in as a constant.
 */
export class FunctionBuilder {
  readonly #names = new Map<unknown, string>()

  /** The name by which the source can use `value`. */
  constant(value: unknown): string {
    const name = this.#names.get(value) ?? `constant${this.#names.size}`
    this.#names.set(value, name)
    return name
  }

  build<Built>(parameters: string, body: string): Built {
    const constants = [...this.#names.values()].join(', ')
    // V8 shares one optimized form between functions of equal source. The number keeps them apart.
    const source = `"use strict"
      const [${constants}] = constants
      return function generated${generated++} (${parameters}) {\n${body}\n}`
    // eslint-disable-next-line no-new-func
    const create = new Function('constants', source.replace(/\n\s+/g, '\n'))
    return create([...this.#names.keys()])
  }
}
