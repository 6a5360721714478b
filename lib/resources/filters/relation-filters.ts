import { InvalidRepository } from '../../errors/sql.js'
import { every, exists, has, none, not } from '../../sql/query/condition.js'
import { relationOf, type Table } from '../../sql/table.js'
import type { FilterCore } from './filter.js'
import { readNotes, type FilterOptions } from './options.js'

/** How many of the related rows must pass the filter: some, none or all. */
const QUANTIFIERS = { through: exists, none, every }

export function hasFilter(table: Table, name: string, options?: FilterOptions): FilterCore {
  const hasRows = has(relationOf(table, name))
  const hasNoRows = not(hasRows)
  return {
    table,
    ...readNotes('has', options),
    schema: () => ({ type: 'boolean' }),
    condition: ([given]) => (given?.value === true ? hasRows : hasNoRows)
  }
}

/** Takes the parameters of `filter`, and applies it to the rows of a relation. */
export function relatedFilter(
  method: keyof typeof QUANTIFIERS,
  table: Table,
  name: string,
  filter: FilterCore
): FilterCore {
  const relation = relationOf(table, name)
  if (filter?.table !== relation.target) {
    throw new InvalidRepository(
      table.name,
      `a filter through ${name} must be a filter of ${relation.target.name}`
    )
  }
  const quantify = QUANTIFIERS[method]
  return {
    ...filter,
    table,
    condition: (values, dialect, context) =>
      quantify(relation, filter.condition(values, dialect, context))
  }
}
