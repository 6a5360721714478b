// The fields that an object does not declare by name: `patternProperties` and
// `additionalProperties`.
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import { allowsAnything } from '../../schemas/json-types.js'
import { valuesOf } from '../../schemas/keywords.js'
import { matchesPattern } from '../../schemas/literals.js'
import { fieldsOf, itemAt, patternFieldsOf, tupleLengthOf } from '../../schemas/members.js'
import type { Branch, ResolvedSchema } from '../../schemas/resolved.js'
import { align } from '../align.js'
import { addition, finding, removal, type Finding, type Side } from '../findings.js'
import { compareNested } from './annotations.js'
import type { Level } from './comparison.js'
import { wirePatternsOf } from './wire-fields.js'

const OTHER_FIELDS = '.*'

/**
 * What becomes of the fields that match no name and no pattern. A schema means that they are kept.
 */
export function undeclaredFieldsOf(
  side: Side,
  { schemas, resolver }: Branch
): ResolvedSchema | 'dropped' | 'refused' {
  const additional = valuesOf<JsonSchema>(schemas, 'additionalProperties')
  if (additional.includes(false)) return 'refused'
  if (additional.length > 0) {
    const schema = resolver.resolve(additional)
    return side === 'reply' && schema.isWriteOnly ? 'dropped' : schema
  }

  const declaresFields = schemas.some(
    (schema) => 'properties' in schema || 'patternProperties' in schema
  )
  // A request keeps the whole of a bare `{ type: 'object' }`.
  return side === 'request' && !declaresFields ? resolver.resolve([]) : 'dropped'
}

function keptFieldsOf(side: Side, branch: Branch): ResolvedSchema | undefined {
  const undeclared = undeclaredFieldsOf(side, branch)
  return typeof undeclared === 'string' ? undefined : undeclared
}

/** The schema under which an object keeps a field that it does not declare, if it keeps it. */
export function schemaOfUndeclared(
  side: Side,
  branch: Branch,
  name: string
): ResolvedSchema | undefined {
  const matching = [...patternFieldsOf(branch)].filter(([pattern]) => matchesPattern(pattern, name))
  if (matching.length === 0) return keptFieldsOf(side, branch)
  return branch.resolver.resolve(matching.flatMap(([, schema]) => schema.sources))
}

export function compareUndeclaredFields(side: Side, before: Branch, after: Branch): Level {
  return [
    ...comparePatternFields(side, before, after),
    ...compareOtherFields(side, before, after),
    ...(side === 'reply' ? compareRulesOfClosedReply(before, after) : [])
  ]
}

function comparePatternFields(side: Side, before: Branch, after: Branch): Level {
  const patterns = align(wirePatternsOf(side, before), wirePatternsOf(side, after))
  const [gone, ...alsoGone] = patterns.filter((pattern) => pattern.after === undefined)
  const [added, ...alsoAdded] = patterns.filter((pattern) => pattern.before === undefined)
  const kept = patterns.filter((pattern) => pattern.before && pattern.after)

  function comparePattern(pattern: (typeof patterns)[number]): Level {
    const segment = `[/${pattern.key}/]`
    const old = pattern.before ?? keptFieldsOf(side, before)
    const current = pattern.after ?? keptFieldsOf(side, after)
    if (old === undefined) {
      const wasRefused = undeclaredFieldsOf(side, before) === 'refused'
      return [{ ...addition(side, false, segment), wasRefused }]
    }
    return current === undefined ? [removal(segment)] : compareNested(segment, old, current)
  }

  if (gone?.before && added?.after && alsoGone.length + alsoAdded.length === 0) {
    const reason = `changed the pattern of its keys from ${gone.key} to ${added.key}, which cannot be judged`
    return [
      ...kept.flatMap(comparePattern),
      finding('warning', 'pattern', reason),
      { segment: `[/${gone.key}/]`, before: gone.before, after: added.after }
    ]
  }

  const level = patterns.flatMap(comparePattern)
  // A key must fit every pattern that matches it. A further one narrows a request, and a lost one
  // widens a reply.
  const furtherRule = side === 'request' ? added : gone
  if (furtherRule && kept.some(({ key }) => mayMatchOneKey(key, furtherRule.key))) {
    const reason = `has the pattern of keys ${furtherRule.key} on one side only, and it may overlap another`
    level.push(finding('warning', 'pattern', reason))
  }
  return level
}

/** Only patterns that start with different plain text are known to match different keys. */
function mayMatchOneKey(first: string, second: string): boolean {
  const prefixOf = (pattern: string): string =>
    pattern.includes('|') ? '' : (/^\^((?:[\w-](?![?*{]))*)/.exec(pattern)?.[1] ?? '')
  return (
    prefixOf(first).startsWith(prefixOf(second)) || prefixOf(second).startsWith(prefixOf(first))
  )
}

function compareOtherFields(side: Side, before: Branch, after: Branch): Level {
  const old = undeclaredFieldsOf(side, before)
  const current = undeclaredFieldsOf(side, after)
  if (typeof old !== 'string') {
    if (typeof current === 'string') return [removal(OTHER_FIELDS)]
    return compareNested(OTHER_FIELDS, old, current)
  }

  const wasRefused = old === 'refused'
  if (typeof current !== 'string') {
    if (side === 'request' && !wasRefused && !allowsAnything(current)) {
      return [
        finding('warning', 'existence', 'now validates the undeclared fields that it ignored')
      ]
    }
    return [{ ...addition(side, false, OTHER_FIELDS), wasRefused }]
  }

  // A reply has no undeclared field either way.
  if (old === current || side === 'reply') return []
  if (!wasRefused) return [finding('breaking', 'existence', 'now refuses undeclared fields')]
  return [{ ...finding('compatible', 'existence', 'now ignores undeclared fields'), wasRefused }]
}

/**
 * An intersection with a closed part has no undeclared field. The `additionalProperties` of another
 * part still limits the fields that the closed part declares.
 */
function compareRulesOfClosedReply(before: Branch, after: Branch): Level {
  if (undeclaredFieldsOf('reply', before) !== 'refused') return []

  function rulesOf({ schemas, resolver }: Branch): ResolvedSchema {
    const additional = valuesOf<JsonSchema>(schemas, 'additionalProperties')
    return resolver.resolve(additional.filter((schema) => schema !== false))
  }
  const oldRules = rulesOf(before)
  return allowsAnything(oldRules) ? [] : compareNested(OTHER_FIELDS, oldRules, rulesOf(after))
}

/**
 * For a reply that could be anything. It was sent whole, but an object keeps only what it declares.
 */
export function findTrimmedObjects(after: ResolvedSchema, field?: string): Finding[] {
  const trimming: Branch[] = []
  const reached = new Set([after])
  for (const schema of reached) {
    if (allowsAnything(schema)) continue
    for (const branch of schema.branches) {
      if (branch.type === 'object' && !keptFieldsOf('reply', branch)) trimming.push(branch)
      for (const member of membersOf(branch)) reached.add(member)
    }
  }

  if (trimming.length === 0) return []
  if (trimming.every((branch) => membersOf(branch).length === 0)) {
    const reason = 'was sent whole, and now has an object that keeps no fields'
    return [finding('breaking', 'existence', reason, field)]
  }
  const reason = 'was sent whole, and now loses any field that is not declared'
  return [finding('warning', 'existence', reason, field)]
}

function membersOf(branch: Branch): ResolvedSchema[] {
  if (branch.type === 'array') {
    return Array.from({ length: tupleLengthOf(branch) + 1 }, (_, index) => itemAt(branch, index))
  }
  const declared = [...fieldsOf(branch).values()].map(({ schema }) => schema)
  const kept = keptFieldsOf('reply', branch)
  return [...declared, ...patternFieldsOf(branch).values(), ...(kept ? [kept] : [])]
}
