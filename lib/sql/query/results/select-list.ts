import type { AliasedExpression } from 'kysely'
import type { Dialect } from '../../dialects/dialect.js'
import { columnOf, type Field, type Table } from '../../table.js'
import type { Sql } from '../../untyped.js'
import { named } from '../names.js'
import { decodeBigintKey, decodeNumber, typedDecoder } from './decode.js'
import type { Property } from './row-layout.js'

const NUMBER_KINDS = new Set(['count', 'sum', 'avg'])

export function isBigintKey(table: Table, name: string): boolean {
  return table.keyTypes[table.keyColumns.indexOf(name)] === 'bigint'
}

/** Collects what follows SELECT or RETURNING, and says how to read each value back. */
export class SelectList {
  readonly items: Array<AliasedExpression<unknown, string>> = []
  readonly #dialect: Dialect
  readonly #nextAlias: () => string

  constructor(dialect: Dialect, nextAlias: () => string) {
    this.#dialect = dialect
    this.#nextAlias = nextAlias
  }

  /** Selects a value, and gives the field of the result that will hold it. */
  add(value: Sql, field = this.#nextAlias()): string {
    this.items.push(named(value, field))
    return field
  }

  addField(field: Field, value: Sql): Property {
    const { name, type } = field
    if (type !== undefined) {
      const typed = this.add(this.#dialect.selectTyped(value, type))
      return { name, fields: [typed], decode: typedDecoder(field, type) }
    }
    const decode = NUMBER_KINDS.has(field.kind) ? decodeNumber : undefined
    return { name, fields: [this.add(value)], decode }
  }

  /**
   * Selects a table's listed columns. Without a list the caller selects `*`, and this adds only the
   * columns that the driver may get wrong. With `keepsNames`, a plain column is its own field.
   */
  addColumns(table: Table, valueOf: (name: string) => Sql, keepsNames: boolean): Property[] {
    const bigintKeys = table.keyColumns.filter((name) => isBigintKey(table, name))
    const names = table.columns ?? [...new Set([...table.types.keys(), ...bigintKeys])]

    return names.map((name) => {
      const value = valueOf(name)
      if (table.types.has(name)) return this.addField(columnOf(table, name), value)

      const isSelected = table.columns === undefined
      const field = isSelected ? name : this.add(value, keepsNames ? name : undefined)
      if (!bigintKeys.includes(name)) return { name, fields: [field] }

      const exact = this.add(this.#dialect.selectTyped(value, 'bigint'))
      return { name, fields: [field, exact], decode: decodeBigintKey }
    })
  }
}
