import { canonical } from '../../openapi/canonical.js'
import { BOUND_KEYWORDS, isLooser, isMultipleOf, tightestBound } from './bounds.js'
import { covers, typeOf } from './json-types.js'
import { unjudgedKeywordsOf, valuesOf } from './keywords.js'
import type { Branch, ResolvedSchema } from './resolved.js'

export type Answer = 'yes' | 'no' | 'unknown'

/** Keywords that are not judged, but that only concern objects and arrays. */
const NOT_FOR_SCALARS = new Set([
  'dependentRequired',
  'dependentSchemas',
  'propertyNames',
  'contains',
  'minContains',
  'maxContains'
])

export function schemaAllows(schema: ResolvedSchema, value: unknown): Answer {
  const text = canonical(value)
  const answers = schema.branches.map((branch) => branchAllows(branch, value))
  if (schema.literals.has(text)) {
    answers.push(schema.uncheckedLiterals.has(text) ? 'unknown' : 'yes')
  }
  if (answers.includes('yes')) return 'yes'
  return answers.includes('unknown') ? 'unknown' : 'no'
}

/** Whether a value passes the keywords of a branch, `const` and `enum` aside. */
export function branchAllows(branch: Branch, value: unknown): Answer {
  const { type, schemas } = branch
  if (!covers(type, typeOf(value))) return 'no'
  if (typeof value === 'object' && value !== null) {
    return type === 'any' && schemas.length === 0 ? 'yes' : 'unknown'
  }
  if (typeof value === 'string' && !allowsString(branch, value)) return 'no'
  if (typeof value === 'number' && !allowsNumber(branch, value)) return 'no'

  const mayHaveFormat = typeof value === 'string' || typeof value === 'number'
  if (mayHaveFormat && valuesOf(schemas, 'format').length > 0) return 'unknown'
  const unjudged = unjudgedKeywordsOf(schemas)
  return unjudged.every((keyword) => NOT_FOR_SCALARS.has(keyword)) ? 'yes' : 'unknown'
}

export function matchesPattern(pattern: string, text: string): boolean {
  return new RegExp(pattern, 'u').test(text)
}

function allowsString(branch: Branch, value: string): boolean {
  const patterns = valuesOf<string>(branch.schemas, 'pattern')
  return (
    isWithinBounds(branch, 'string', [...value].length) &&
    patterns.every((pattern) => matchesPattern(pattern, value))
  )
}

function allowsNumber(branch: Branch, value: number): boolean {
  const steps = valuesOf<number>(branch.schemas, 'multipleOf')
  return isWithinBounds(branch, 'number', value) && steps.every((step) => isMultipleOf(value, step))
}

function isWithinBounds({ schemas }: Branch, type: string, value: number): boolean {
  return BOUND_KEYWORDS.filter((keyword) => keyword.type === type).every(
    (keyword) => !isLooser(keyword, { value, isExclusive: false }, tightestBound(schemas, keyword))
  )
}
