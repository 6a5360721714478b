import { InvalidRepository } from '../../errors/sql.js'
import { assertKnownOptions } from '../../versions/options.js'
import { explainingContext } from '../context.js'
import { expressionHook, type UntypedExpression } from '../query/hooks.js'
import { columnOf, followPath, relationOf } from '../table.js'
import type { ColumnType, Field, Table } from '../table.js'

const COMPUTED_KINDS = ['exists', 'sum', 'min', 'max', 'avg'] as const

export type ComputedOptions =
  UntypedExpression | Partial<Record<(typeof COMPUTED_KINDS)[number], string>>

export function createComputed(
  table: Table,
  name: string,
  options: ComputedOptions,
  type: ColumnType | undefined
): Field {
  function refuse(reason: string): never {
    throw new InvalidRepository(table.name, `the computed field ${name} ${reason}`)
  }

  const isTaken = table.relations.has(name) || (table.columns ?? table.keyColumns).includes(name)
  if (name.includes('.') || isTaken) {
    refuse('needs a name without a dot that no column or relation has')
  }
  if (typeof options === 'function') {
    const hook = expressionHook(explainingContext(table.name, options), true)
    return { kind: 'expression', table, name, type, hook }
  }

  assertKnownOptions(`The computed field ${table.name}.${name}`, options, COMPUTED_KINDS)
  const [kind, ...otherKinds] = COMPUTED_KINDS.filter((kind) => options[kind] !== undefined)
  if (kind === undefined || otherKinds.length > 0) {
    refuse(`needs a function, or exactly one of ${COMPUTED_KINDS.join(', ')}`)
  }
  const path = followPath(table, String(options[kind]))

  if (kind === 'exists') {
    if (type !== undefined && type !== 'boolean') refuse(`is a boolean, and cannot be ${type}`)
    const relations = [...path.relations, relationOf(path.end, path.name)]
    return { kind, table, name, type: 'boolean', relations }
  }

  if (path.relations.length === 0 || path.end.relations.has(path.name)) {
    refuse(`needs a relation and one of its columns, as in { ${kind}: 'likes.stars' }`)
  }
  const of = columnOf(path.end, path.name)
  const inheritedType = kind === 'min' || kind === 'max' ? of.type : undefined
  return { kind, table, name, type: type ?? inheritedType, relations: path.relations, of }
}
