import { getField, isObject, jsonTypeOf } from '../json-schema.js'
import { commonTypesOf, partsOf, type ResolvedObject, type ResolvedSchema } from '../resolved.js'
import { broken, join, nested, type Failure } from './failure.js'
import { validate, type Check, type Run, type Validator } from './run.js'
import { enumCheck } from './scalars.js'
import { subschemaAt, type CompileTools, type Excused, type Subschema } from './tools.js'

interface Branch extends Subschema {
  readonly index: number
  readonly schema: ResolvedSchema
  /** The JSON types that it allows, if it limits them. */
  readonly types: string[] | undefined
  /** Its fields that hold a literal. They rule a branch out without reading the rest. */
  readonly tags: ReadonlyArray<Subschema & { name: string }>
}

/** What the branches that were tried have found wrong, by their index. */
type Failures = Array<Failure | undefined>

const JSON_TYPES = ['string', 'number', 'boolean', 'null', 'object', 'array']
const NO_ANY_OF = broken('anyOf', 'must match a schema in anyOf')

export function anyOfCheck(
  schema: ResolvedObject,
  tools: CompileTools,
  excused: Excused
): Check | undefined {
  if (schema.anyOf === undefined) return undefined
  // A union of literals gets one issue that lists them, not one for each.
  const literals = literalsOf(schema.anyOf)
  if (literals !== undefined) return enumCheck(schema, literals)

  const union = new Union('anyOf', schema.anyOf, tools, excused)
  return (value, run, parent, key) => {
    const candidates = union.candidatesFor(value, run)
    let failures: Failures | undefined
    let isMatched = false
    if (candidates.length > 1) run.overlaps++
    run.trials++
    for (let at = 0; at < candidates.length && !isMatched; at++) {
      const branch = candidates[at] as Branch
      const failure = validate(branch.validator, value, run, parent, key)
      if (failure === undefined) isMatched = true
      else (failures ??= [])[branch.index] = failure
    }
    run.trials--
    if (candidates.length > 1) run.overlaps--
    return isMatched ? undefined : union.explain(value, run, failures ?? [], NO_ANY_OF)
  }
}

export function oneOfCheck(
  schema: ResolvedObject,
  tools: CompileTools,
  excused: Excused
): Check | undefined {
  if (schema.oneOf === undefined) return undefined
  const union = new Union('oneOf', schema.oneOf, tools, excused)
  return (value, run, parent, key) => {
    const candidates = union.candidatesFor(value, run)
    const failures: Failures = []
    if (candidates.length > 1) run.overlaps++
    run.trials++
    for (let at = 0; at < candidates.length; at++) {
      const branch = candidates[at] as Branch
      failures[branch.index] = validate(branch.validator, value, run, parent, key)
    }
    run.trials--
    if (candidates.length > 1) run.overlaps--
    return union.judgeOneOf(value, run, candidates, failures)
  }
}

class Union {
  readonly #tools: CompileTools
  readonly #branches: Branch[]
  readonly #byType: Map<string, Branch[]>

  constructor(keyword: string, schemas: ResolvedSchema[], tools: CompileTools, excused: Excused) {
    this.#tools = tools
    this.#branches = schemas.map((schema, index) => {
      const parts = partsOf([schema])
      const types = commonTypesOf(parts)?.map((type) => (type === 'integer' ? 'number' : type))
      const subschema = subschemaAt(tools, schema, [keyword, index], excused)
      return { ...subschema, index, schema, types, tags: tagsOf(parts, tools) }
    })
    this.#byType = new Map(
      JSON_TYPES.map((type) => [
        type,
        this.#branches.filter(({ types }) => types?.includes(type) ?? true)
      ])
    )
  }

  /** The branches that the value's type and tags leave open. */
  candidatesFor(value: unknown, run: Run): Branch[] {
    const branches = this.#byType.get(jsonTypeOf(value)) ?? this.#branches
    if (branches.length < 2 || !isObject(value)) return branches
    return branches.filter((branch) => wrongTag(branch, value, run) === undefined)
  }

  judgeOneOf(value: unknown, run: Run, tried: Branch[], failures: Failures): Failure | undefined {
    const passing = tried.filter(({ index }) => failures[index] === undefined)
    if (passing.length === 1) return undefined
    const message = 'must match exactly one schema in oneOf'
    if (passing.length === 0) {
      return this.explain(value, run, failures, broken('oneOf', message, { passingSchemas: null }))
    }
    // A branch that passes only because a missing field is excused gives way to one that has all.
    const complete = passing.filter(({ schema }) => run.fits(this.#strict(schema), value))
    if (complete.length === 1) return undefined
    return broken('oneOf', message, {
      passingSchemas: passing.slice(0, 2).map(({ index }) => index)
    })
  }

  /**
   * Joins what each branch finds wrong. For an object or an array, the branch that it was likeliest
   * meant for is first, so that the wrong value is named before the levels around it.
   */
  explain(value: unknown, run: Run, failures: Failures, summary: Failure): Failure {
    const ranked: RankedFailure[] = []
    run.overlaps++
    run.trials++
    for (const branch of this.#branches) {
      const found = rankFailure(branch, failures[branch.index], value, run)
      if (found === undefined) continue
      ranked.push({ failure: nested(found.failure, branch.schemaPath), rank: found.rank })
    }
    run.trials--
    run.overlaps--
    if (typeof value === 'object' && value !== null) ranked.sort((a, b) => b.rank - a.rank)
    return [...ranked.map(({ failure }) => failure), summary].reduce(join)
  }

  #strict(schema: ResolvedSchema): Validator {
    return this.#tools.validatorOf(schema, 'none')
  }
}

interface RankedFailure {
  readonly failure: Failure
  /** How far the value got in the branch: to its type, to its tag, or some levels below. */
  readonly rank: number
}

const WRONG_TYPE_RANK = -2
const WRONG_TAG_RANK = -1

/** `tried` is the branch's failure if it has been validated already. */
function rankFailure(
  branch: Branch,
  tried: Failure | undefined,
  value: unknown,
  run: Run
): RankedFailure | undefined {
  if (tried !== undefined) return { failure: tried, rank: tried.depth }
  const tagFailure = isObject(value) ? wrongTag(branch, value, run) : undefined
  if (tagFailure !== undefined) return { failure: tagFailure, rank: WRONG_TAG_RANK }
  const failure = validate(branch.validator, value, run)
  return failure && { failure, rank: WRONG_TYPE_RANK }
}

function wrongTag(branch: Branch, object: Record<string, unknown>, run: Run): Failure | undefined {
  for (const { name, validator, schemaPath } of branch.tags) {
    const tag = getField(object, name)
    // Only scalars: reading a nested value here would read it twice.
    if (tag === undefined || (typeof tag === 'object' && tag !== null)) continue
    const failure = validate(validator, tag, run, object, name)
    if (failure !== undefined) return nested(failure, schemaPath, name)
  }
  return undefined
}

function tagsOf(parts: ResolvedObject[], tools: CompileTools): Branch['tags'] {
  const isLiteral = (part: ResolvedObject): boolean =>
    'const' in part || 'enum' in part || literalsOf(part.anyOf ?? []) !== undefined
  return parts
    .flatMap((part) => Object.entries(part.properties ?? {}))
    .filter(([, field]) => partsOf([field]).some(isLiteral))
    .map(([name, field]) => ({ name, ...subschemaAt(tools, field, ['properties', name]) }))
}

function literalsOf(branches: ResolvedSchema[]): unknown[] | undefined {
  const literals = new Set<unknown>()
  for (const branch of branches) {
    if (typeof branch === 'boolean' || !('const' in branch)) return undefined
    if (!Reflect.ownKeys(branch).every((key) => LITERAL_KEYWORDS.has(key))) return undefined
    literals.add(branch.const)
  }
  return literals.size > 0 ? [...literals] : undefined
}

const LITERAL_KEYWORDS = new Set<unknown>(['const', 'type', 'title', 'description', 'deprecated'])
