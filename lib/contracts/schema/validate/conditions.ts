import type { ResolvedObject } from '../resolved.js'
import { broken, join, nested } from './failure.js'
import { validate, type Check } from './run.js'
import { subschemaAt, type CompileTools, type Excused } from './tools.js'

const MUST_NOT_FIT = broken('not', 'must NOT be valid')

export function notCheck(schema: ResolvedObject, tools: CompileTools): Check | undefined {
  if (schema.not === undefined) return undefined
  const validator = tools.validatorOf(schema.not, 'none')
  return (value, run, parent, key) =>
    validate(validator, value, run, parent, key) === undefined ? MUST_NOT_FIT : undefined
}

export function ifCheck(
  schema: ResolvedObject,
  tools: CompileTools,
  excused: Excused
): Check | undefined {
  if (schema.if === undefined) return undefined
  const test = tools.validatorOf(schema.if, 'none')
  const clauseOf = (keyword: 'then' | 'else') => ({
    ...subschemaAt(tools, schema[keyword] ?? true, [keyword], excused),
    summary: broken('if', `must match "${keyword}" schema`, { failingKeyword: keyword })
  })
  const whenMet = clauseOf('then')
  const whenUnmet = clauseOf('else')
  return (value, run, parent, key) => {
    const clause = validate(test, value, run, parent, key) === undefined ? whenMet : whenUnmet
    const failure = validate(clause.validator, value, run, parent, key)
    return failure && join(nested(failure, clause.schemaPath), clause.summary)
  }
}
