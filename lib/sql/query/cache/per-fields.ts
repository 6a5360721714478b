import type { Row } from '../../untyped.js'

/**
 * Keeps what `create` makes for the fields of a statement's rows. It is made anew when a row has
 * other fields, as those of `select *` have after a change of the schema.
 */
export function perFields<Made>(create: (fields: string[]) => Made): (row: Row) => Made {
  let last: { fields: string[]; made: Made } | undefined
  return (row) => {
    const fields = Object.keys(row)
    if (last === undefined || !areSame(last.fields, fields)) last = { fields, made: create(fields) }
    return last.made
  }
}

function areSame(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((field, index) => field === right[index])
}
