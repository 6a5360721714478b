import { allowsAnything, allowsType, typesOf } from '../../schemas/json-types.js'
import { schemaAllows } from '../../schemas/literals.js'
import type { OneOf, ResolvedSchema } from '../../schemas/resolved.js'
import { byRole, finding, judge, type Finding, type Side } from '../findings.js'
import type { Comparison, Level } from './comparison.js'
import { compareLiterals } from './literals.js'
import { findTrimmedObjects } from './undeclared-fields.js'
import { compareUnions } from './unions/unions.js'

/** Compares which types, literals and branches two schemas allow. */
export function compareAllowedValues(
  comparison: Comparison,
  before: ResolvedSchema,
  after: ResolvedSchema
): Level {
  const { side, fingerprints } = comparison
  if (before.isTooLarge || after.isTooLarge) {
    if (fingerprints.ofSchema(before) === fingerprints.ofSchema(after)) return []
    return [finding('warning', 'union', 'changed, and has too many alternatives to be judged')]
  }

  const typeFindings = compareTypes(side, before, after)
  const { expected } = byRole(side, before, after)
  if (allowsAnything(expected) && expected.oneOfs.length === 0) {
    return side === 'reply' ? [...typeFindings, ...findTrimmedObjects(after)] : typeFindings
  }
  return [
    ...typeFindings,
    ...compareNull(side, before, after),
    ...compareLiterals(comparison, before, after),
    ...compareUnions(comparison, before, after)
  ]
}

export function describeTypeChange(before: ResolvedSchema, after: ResolvedSchema): string {
  return `changed its type from ${describeType(before)} to ${describeType(after)}`
}

function describeType(schema: ResolvedSchema): string {
  const types = typesOf(schema)
  if (types.length > 0) return types.join(' or ')
  return schema.literals.size > 0 ? 'null' : 'never'
}

function compareTypes(side: Side, before: ResolvedSchema, after: ResolvedSchema): Finding[] {
  if (typesFit(before, after) && typesFit(after, before)) return []
  const { sent, expected } = byRole(side, before, after)
  const severity = typesFit(sent, expected) ? 'compatible' : 'breaking'
  return [finding(severity, 'type', describeTypeChange(before, after))]
}

function typesFit(inner: ResolvedSchema, outer: ResolvedSchema): boolean {
  return typesOf(inner).every((type) => allowsType(outer, type))
}

function compareNull(side: Side, before: ResolvedSchema, after: ResolvedSchema): Finding[] {
  const wasNullable = allowsNull(side, before)
  if (wasNullable === allowsNull(side, after)) return []
  if (wasNullable) {
    return [finding(judge(side, 'narrower'), 'nullable', 'can no longer be null')]
  }
  return [finding(judge(side, 'wider'), 'nullable', 'can now be null')]
}

/** A request is refused where null fits two options of a `oneOf`. A reply is written anyway. */
function allowsNull(side: Side, schema: ResolvedSchema): boolean {
  function fitsTwo({ options, isOutsideUnions }: OneOf): boolean {
    const nullable = options.filter(
      (option) => schemaAllows(schema.resolver.resolve([option]), null) === 'yes'
    )
    return isOutsideUnions && nullable.length > 1
  }
  return isNullable(schema) && (side === 'reply' || !schema.oneOfs.some(fitsTwo))
}

function isNullable({ literals, branches }: ResolvedSchema): boolean {
  return literals.has('null') || branches.some(({ type }) => type === 'any')
}
