import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { InvalidOptions } from '../../errors/core.js'
import {
  compare,
  contains,
  isNot,
  isNotOneOf,
  isNull,
  isOneOf
} from '../../sql/query/comparisons/filters.js'
import type { Subject } from '../../sql/query/comparisons/subject.js'
import { not, type Condition } from '../../sql/query/condition.js'
import type { Operator } from '../../../types/filters.js'
import type { Limits } from '../definition/limits.js'
import { checkEach, type ValueCheck } from './declared-schema.js'
import { BARE, type ParameterOperator } from './filter.js'
import { isEnumeration, kindOf, listSchema, searchSchema } from './value-schema.js'

/** Each value has passed the schema that `operatorSchema` gives its operator. */
export const COMPARISONS: Record<
  ParameterOperator,
  (subject: Subject, value: unknown) => Condition
> = {
  [BARE]: (subject, value) => isOneOf(subject, [value]),
  ne: isNot,
  gt: (subject, value) => compare(subject, '>', value),
  gte: (subject, value) => compare(subject, '>=', value),
  lt: (subject, value) => compare(subject, '<', value),
  lte: (subject, value) => compare(subject, '<=', value),
  in: (subject, values) => isOneOf(subject, values as unknown[]),
  nin: (subject, values) => isNotOneOf(subject, values as unknown[]),
  null: (subject, value) => (value === true ? isNull(subject) : not(isNull(subject))),
  contains: (subject, text) => contains(subject, text as string, false),
  starts_with: (subject, text) => contains(subject, text as string, true)
}

const FOR_BOOLEANS: Operator[] = ['ne', 'null']
const FOR_UNORDERED_VALUES: Operator[] = ['ne', 'in', 'nin', 'null']
const FOR_ORDERED_VALUES: Operator[] = ['ne', 'gt', 'gte', 'lt', 'lte', 'in', 'nin', 'null']
const FOR_TEXT: Operator[] = [...FOR_ORDERED_VALUES, 'contains', 'starts_with']

/**
 * The operators that a filter offers: `only` those listed, or all but `nin` that suit its schema.
 */
export function chooseOperators(
  path: string,
  schema: SchemaObject,
  only: readonly Operator[] | undefined
): readonly Operator[] {
  const suitable = operatorsSuiting(schema)
  if (only === undefined) return suitable.filter((operator) => operator !== 'nin')

  const unsuitable = only.find((operator) => !suitable.includes(operator))
  if (unsuitable !== undefined) {
    throw new InvalidOptions(
      `The filter on ${path} cannot have the operator ${unsuitable}. Its schema allows ${suitable.join(', ')}`
    )
  }
  return only
}

export function operatorSchema(
  operator: Operator,
  value: SchemaObject,
  limits: Limits
): SchemaObject {
  switch (operator) {
    case 'in':
    case 'nin':
      return listSchema(value, limits.listItems)
    case 'null':
      return { type: 'boolean' }
    case 'contains':
    case 'starts_with':
      return searchSchema(limits.searchLength)
    default:
      return value
  }
}

/** `check` is for values of the filter's own schema, which not every operator takes. */
export function operatorCheck(
  operator: ParameterOperator,
  check: ValueCheck | undefined
): ValueCheck | undefined {
  if (operator === 'in' || operator === 'nin') return checkEach(check)
  return ['null', 'contains', 'starts_with'].includes(operator) ? undefined : check
}

function operatorsSuiting(schema: SchemaObject): Operator[] {
  switch (kindOf(schema)) {
    case 'boolean':
      return FOR_BOOLEANS
    case 'uuid':
      return FOR_UNORDERED_VALUES
    case 'text':
      return isEnumeration(schema) ? FOR_UNORDERED_VALUES : FOR_TEXT
    default:
      return FOR_ORDERED_VALUES
  }
}
