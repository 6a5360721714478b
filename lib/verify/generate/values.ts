import * as fc from 'fast-check'
import type { JsonSchema, SchemaObject } from '../../contracts/schema/json-schema.js'
import { unjudgedKeywordsOf, valuesOf } from '../../lock/schemas/keywords.js'
import type { Branch, ResolvedSchema } from '../../lock/schemas/resolved.js'
import { createResolver, remember } from '../../lock/schemas/resolver.js'
import { toOpenApiSchema } from '../../openapi/schemas/dialect.js'
import { anyOf, listed, passing, type Test, type Values } from './choices.js'
import { arraysOf, objectsOf, type Members } from './collections.js'
import { NO_LIMITS, type PastLimits } from './limits.js'
import { largestNumberOf, numbersOf } from './numbers.js'
import { longestStringOf, stringsOf } from './strings.js'

interface Options {
  readonly pastLimits?: PastLimits
  /** Is told of each optional field that no value could be made for. */
  readonly onFieldLeftOut?: (name: string) => void
}

// Each level of nesting costs one, and a reference one more. Once the budget is spent, only what
// is required is made.
const DEPTH_BUDGET = 7
const MAX_REQUIRED_DEPTH = 32

const ANY_JSON = fc.oneof(
  fc.constantFrom<unknown>(null, true, false, 0, -1, 0.5, '', 'a', [], {}, [null], { a: 1 }),
  fc.string(),
  fc.integer()
)

/**
 * Makes values of a self-contained schema, edge values among them. `createTest` validates a part of
 * it, for the keywords that can only be met by trying, such as `not` and `pattern`.
 */
export function arbitraryOf(
  root: SchemaObject,
  createTest: (schema: SchemaObject) => Test,
  { pastLimits = NO_LIMITS, onFieldLeftOut = () => {} }: Options = {}
): Values {
  const document = toOpenApiSchema(root, (reference) => reference) as SchemaObject
  const resolver = createResolver(document)
  const made = new Map<ResolvedSchema, Map<string, Values>>()
  const tests = new Map<object, Test>()

  function testOf(schemas: readonly JsonSchema[]): Test {
    const { definitions } = document
    return remember(tests, schemas, () => createTest({ allOf: [true, ...schemas], definitions }))
  }

  function once(schema: ResolvedSchema, key: string, make: () => Values): Values {
    return remember(
      remember(made, schema, () => new Map()),
      key,
      make
    )
  }

  function ofSize(size: 'varied' | 'largest', schema: ResolvedSchema, budget: number): Values {
    if (budget <= 0) return smallest(schema)
    const rest = budget - (hasReference(schema) ? 2 : 1)
    const of = (member: ResolvedSchema): Values => ofSize(size, member, rest)
    const members = { size, of, smallest, pastLimits, onFieldLeftOut }
    const values = once(schema, `${size} ${budget}`, () => valuesOfSchema(schema, members))
    return size === 'largest' ? (values ?? ofSize('varied', schema, budget)) : values
  }

  /** A recursive schema ends with the branches that need the least nesting. */
  function smallest(schema: ResolvedSchema): Values {
    for (let depth = 0; depth <= MAX_REQUIRED_DEPTH; depth++) {
      const values = withinDepth(schema, depth)
      if (values !== undefined) return values
    }
    return undefined
  }

  function withinDepth(schema: ResolvedSchema, depth: number): Values {
    const of = (member: ResolvedSchema): Values =>
      depth === 0 ? undefined : withinDepth(member, depth - 1)
    const members: Members = {
      size: 'minimal',
      of,
      smallest: of,
      pastLimits: NO_LIMITS,
      onFieldLeftOut
    }
    return once(schema, `within ${depth}`, () => valuesOfSchema(schema, members))
  }

  function valuesOfSchema(schema: ResolvedSchema, members: Members): Values {
    const literals = [...schema.literals]
      .filter(
        ([text, value]) => !schema.uncheckedLiterals.has(text) || testOf(schema.sources)(value)
      )
      .map(([, value]) => value)
    const ofBranches = schema.branches.map((branch) => valuesOfBranch(branch, members))
    const choices = [listed(literals), ...ofBranches]
    if (schema.oneOfs.length === 0) return anyOf(choices)
    return anyOf(choices.map((choice) => passing(choice, testOf(schema.sources))))
  }

  function valuesOfBranch(branch: Branch, members: Members): Values {
    if (!needsTrying(branch)) return anyOf(candidatesFor(branch, members))
    const candidates = [branch, ...casesOf(branch)].flatMap((one) => candidatesFor(one, members))
    const all = [...candidates, listed(valuesOf<unknown[]>(branch.schemas, 'examples').flat())]
    return anyOf(all.map((candidate) => passing(candidate, testOf(branch.schemas))))
  }

  const whole = resolver.resolve([document])
  const varied = ofSize('varied', whole, DEPTH_BUDGET)
  // A step that joins or adds up fields fails only where all of them are large at once.
  const largest = ofSize('largest', whole, DEPTH_BUDGET)
  if (varied === undefined || largest === undefined) return varied
  return fc.oneof({ arbitrary: varied, weight: 19 }, { arbitrary: largest, weight: 1 })
}

function candidatesFor(branch: Branch, members: Members): Values[] {
  const isLargest = members.size === 'largest'
  switch (branch.type) {
    case 'integer':
    case 'number':
      return isLargest ? [largestNumberOf(branch)] : numbersOf(branch, members.pastLimits.numbers)
    case 'string':
      return isLargest
        ? [longestStringOf(branch)]
        : stringsOf(branch, members.pastLimits.stringLengths)
    case 'array':
      return arraysOf(branch, members)
    case 'object':
      return objectsOf(branch, members)
    default:
      return [ANY_JSON]
  }
}

function hasReference({ sources }: ResolvedSchema): boolean {
  return JSON.stringify(sources, ['$ref', 'allOf', 'anyOf', 'oneOf']).includes('"$ref"')
}

/** Whether the candidates for a branch may miss one of its keywords. */
function needsTrying({ type, schemas }: Branch): boolean {
  if (type === 'any') return schemas.length > 0
  const hard = ['pattern', 'format', 'multipleOf', 'uniqueItems', 'minProperties', 'maxProperties']
  return (
    hard.some((keyword) => valuesOf(schemas, keyword).length > 0) ||
    unjudgedKeywordsOf(schemas).length > 0
  )
}

/** The branch with each of its conditions met, so that the fields of a `then` are made too. */
function casesOf({ resolver, type, schemas }: Branch): Branch[] {
  const cases = schemas.flatMap((schema) => {
    const dependent = Object.entries({ ...(schema.dependentSchemas as object) })
    const required = Object.entries({ ...(schema.dependentRequired as Record<string, string[]>) })
    return [
      ...('if' in schema ? [[schema.if, schema.then ?? true], [schema.else ?? true]] : []),
      ...dependent.map(([name, then]) => [{ required: [name] }, then]),
      ...required.map(([name, others]) => [{ required: [name, ...others] }])
    ] as JsonSchema[][]
  })
  return cases
    .flatMap((conditions) => resolver.resolve(conditions).branches)
    .map((condition) => resolver.branch(type, [...schemas, ...condition.schemas]))
}
