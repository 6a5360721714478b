import type { ResolvedObject } from '../resolved.js'
import { broken, join, nested } from './failure.js'
import { validate, type Check } from './run.js'
import { subschemaAt, type CompileTools, type Excused } from './tools.js'

const MUST_NOT_FIT = broken('not', 'must NOT be valid')

export function notCheck(schema: ResolvedObject, tools: CompileTools): Check | undefined {
  if (schema.not === undefined) return undefined
  const validator = tools.validatorOf(schema.not, 'none')
  return (value, run, parent, key) => {
    run.trials++
    const failure = validate(validator, value, run, parent, key)
    run.trials--
    return failure === undefined ? MUST_NOT_FIT : undefined
  }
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
    run.trials++
    const clause = validate(test, value, run, parent, key) === undefined ? whenMet : whenUnmet
    run.trials--
    const found = validate(clause.validator, value, run, parent, key)
    if (found === undefined) return undefined
    const failure = nested(found, clause.schemaPath)
    // Ajv adds the summary only where it goes on after a mistake.
    return run.collectsAll || run.trials > 0 ? join(failure, clause.summary) : failure
  }
}
