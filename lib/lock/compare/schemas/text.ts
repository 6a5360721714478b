// A parameter is text, so some changes of its type leave every URL as good as it was.
import { canonical } from '../../../openapi/canonical.js'
import { allowsType, typeOf, typesOf } from '../../schemas/json-types.js'
import { isConstraint } from '../../schemas/keywords.js'
import { schemaAllows } from '../../schemas/literals.js'
import { itemAt, maxItemsOf, minItemsOf } from '../../schemas/members.js'
import type { Branch, ResolvedSchema } from '../../schemas/resolved.js'
import { finding, type Finding } from '../findings.js'
import { compareBranches } from './branches.js'
import { isFinding, type Comparison, type Level } from './comparison.js'
import { describeTypeChange } from './values.js'

const DECIMAL = /^-?\d+(\.\d+)?$/
const BOOLEANS = new Map([
  ['true', true],
  ['false', false]
])

/** Compares two schemas by the texts that they accept in a URL or a header. */
export function compareAsText(
  comparison: Comparison,
  before: ResolvedSchema,
  after: ResolvedSchema
): Level {
  const list = onlyBranchOf(after, 'array')
  if (list === undefined) return compareValue('', before, after)

  const oldList = onlyBranchOf(before, 'array')
  const losesNull = before.literals.size > after.literals.size
  if (oldList !== undefined && !losesNull) {
    return compareLists(comparison, oldList, list)
  }

  const takesOneItem = minItemsOf(list) <= 1 && maxItemsOf(list) >= 1
  if (!isScalar(before) || !takesOneItem) return [{ segment: '', before, after }]
  return [
    finding('compatible', 'type', 'now takes a list'),
    ...compareValue('', before, itemAt(list, 0))
  ]
}

/** `1`, `'1'` and `[1]` are written alike. */
export function isSameText(first: unknown, second: unknown): boolean {
  const print = (value: unknown): string =>
    canonical([value].flat().map((item) => (typeof item === 'number' ? String(item) : item)))
  return print(first) === print(second)
}

function compareLists(comparison: Comparison, before: Branch, after: Branch): Level {
  return compareBranches(comparison, before, after).flatMap((entry) => {
    if (isFinding(entry) || entry.segment !== '[]') return [entry]
    return compareValue('[]', itemAt(before, Infinity), itemAt(after, Infinity))
  })
}

function compareValue(segment: string, before: ResolvedSchema, after: ResolvedSchema): Level {
  if (!isScalar(before)) return [{ segment, before, after }]

  const typeChange = finding('compatible', 'type', describeTypeChange(before, after))
  const wasNotText = typesOf(before).some((type) => type !== 'string')
  if (wasNotText && isFreeText(after)) return [typeChange]

  const reread = withLiteralsReadBy(before, after)
  if (reread !== undefined) return [typeChange, { segment, before: reread, after }]
  return [...reportNumbersReadAsBooleans(before, after), { segment, before, after }]
}

/**
 * `before` with its literals as `after` reads their text: `1` as `'1'`. Nothing if none differs.
 */
function withLiteralsReadBy(
  before: ResolvedSchema,
  after: ResolvedSchema
): ResolvedSchema | undefined {
  if (before.branches.length > 0) return undefined

  function read(value: unknown): unknown {
    const readings = [value, ...otherReadingsOf(value)]
    const accepted = readings.find((reading) => schemaAllows(after, reading) !== 'no')
    return accepted ?? readings.find((reading) => allowsType(after, typeOf(reading))) ?? value
  }

  const values = [...before.literals.values()].map(read)
  if (values.every((value) => before.literals.has(canonical(value)))) return undefined
  return before.resolver.resolve([{ enum: values }])
}

/** A boolean has none: it is also written as `1` or `0`, which the text `'true'` does not match. */
function otherReadingsOf(value: unknown): unknown[] {
  if (typeof value === 'number') return [String(value)]
  if (typeof value !== 'string') return []
  if (DECIMAL.test(value)) return [Number(value)]
  return BOOLEANS.has(value) ? [BOOLEANS.get(value)] : []
}

/** The first type of a union that fits the text wins. */
function reportNumbersReadAsBooleans(before: ResolvedSchema, after: ResolvedSchema): Finding[] {
  const firstReadingOf = ({ declaredTypes }: ResolvedSchema): string | undefined =>
    declaredTypes.find((type) => ['boolean', 'integer', 'number'].includes(type))

  const wasNumber = ['integer', 'number'].includes(firstReadingOf(before) ?? '')
  if (!wasNumber || firstReadingOf(after) !== 'boolean' || !allowsType(after, 'integer')) return []
  return [finding('warning', 'type', 'now reads 1 and 0 as booleans')]
}

/** The branch of a schema that allows nothing else, null aside. */
function onlyBranchOf(schema: ResolvedSchema, type: string): Branch | undefined {
  const isOnlyType = typesOf(schema).join() === type && schema.branches.length === 1
  return isOnlyType ? schema.branches[0] : undefined
}

function isFreeText(schema: ResolvedSchema): boolean {
  const keywords = onlyBranchOf(schema, 'string')?.schemas.flatMap((part) => Object.keys(part))
  return keywords?.filter(isConstraint).every((keyword) => keyword === 'type') ?? false
}

function isScalar(schema: ResolvedSchema): boolean {
  const types = typesOf(schema)
  return types.length > 0 && !types.some((type) => ['any', 'array', 'object'].includes(type))
}
