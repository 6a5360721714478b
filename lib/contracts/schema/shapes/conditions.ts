import { AmbiguousUnion } from '../../../errors/schemas.js'
import { reachedFrom } from '../graph.js'
import { isObject } from '../json-schema.js'
import { branchesOf, defaultOf, findUse, objectsAmong, partsOf } from '../resolved.js'
import type { ResolvedObject, ResolvedSchema } from '../resolved.js'
import { ANY, shapeOfExtra, type FieldCase, type ObjectShape } from '../shape.js'
import type { ShapeContext } from './context.js'
import { allOf, groupByName, inlineReferences, schemasByName } from './intersection.js'

/** `parts` apply to the objects that fit `when`. */
export interface Condition {
  readonly when: ResolvedSchema
  readonly parts: ResolvedObject[]
}

/** A subschema that applies to the objects that fit `when`. */
interface Clause {
  readonly when: ResolvedSchema
  readonly schema: ResolvedObject
}

/** The subschema of one or more clauses. It applies where any of `ways` is met. */
interface ConditionNode extends Condition {
  readonly ways: ResolvedSchema[]
}

/**
 * What `then`, `else` and `dependencies` add to an object, also from within each other.
 * A subschema gives one condition, however many ways lead to it.
 */
export function conditionsOf(parts: ResolvedObject[], context: ShapeContext): Condition[] {
  const clauses = allClausesOf(parts, context)
  if (clauses.length === 0) return []

  const nodes = new Map<ResolvedObject, ConditionNode>()
  const path: Array<{ node?: ConditionNode; unvisited: Clause[] }> = [{ unvisited: clauses }]
  const onPath = new Set<ConditionNode | undefined>()
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const clause = step.unvisited.shift()
    if (clause === undefined) {
      onPath.delete(step.node)
      path.pop()
      continue
    }

    const way = { allOf: [step.node?.when ?? true, clause.when] }
    const known = nodes.get(clause.schema)
    if (known !== undefined) {
      // A clause within itself adds nothing.
      if (!onPath.has(known)) known.ways.push(way)
      continue
    }
    const ways = [way]
    const inner = objectsAmong(inlineReferences([clause.schema], context.owner))
    const node = { when: { anyOf: ways }, ways, parts: inner }
    nodes.set(clause.schema, node)
    onPath.add(node)
    path.push({ node, unvisited: allClausesOf(inner, context) })
  }
  return [...nodes.values()]
}

function allClausesOf(parts: ResolvedObject[], context: ShapeContext): Clause[] {
  const clauses = parts.flatMap(clausesOf)
  // To choose among branches under a condition, an output would have to send all that they test.
  if (context.direction === 'output') return clauses
  return [...clauses, ...parts.flatMap((part) => branchClausesOf(part, context))]
}

function clausesOf(part: ResolvedObject): Clause[] {
  const clauses: Clause[] = []
  const add = (when: ResolvedSchema, schema: unknown): void => {
    if (isObject(schema)) clauses.push({ when, schema })
  }
  if (part.if !== undefined) {
    add({ if: part.if, else: false }, part.then)
    add({ if: part.if, then: false }, part.else)
  }
  for (const [name, dependent] of Object.entries(part.dependencies ?? {})) {
    add({ required: [name] }, dependent)
  }
  return clauses
}

/** A union that was not split into branches declares the fields of each branch that fits. */
function branchClausesOf(part: ResolvedObject, context: ShapeContext): Clause[] {
  return branchesOf(part).map((schema) => {
    const use = findUse(schema)
    if (use !== undefined) throw new AmbiguousUnion(context.owner, use.contract.name)
    return { when: schema, schema }
  })
}

/** The fields that the `if`s among `parts` describe. */
export function fieldsTestedBy(parts: ResolvedObject[]): string[] {
  const tests = reachedFrom(parts, (part) => partsOf([part.then, part.else])).map((part) => part.if)
  return [...schemasByName(partsOf(tests), 'properties').keys()]
}

interface ObjectFacts {
  readonly conditions: Condition[]
  /** The schemas of the fields that are declared outside any condition. */
  readonly declared: ReadonlyMap<string, ResolvedSchema[]>
  readonly required: ReadonlySet<string>
}

export function addConditionalFields(
  shape: ObjectShape,
  { conditions, declared, required }: ObjectFacts,
  context: ShapeContext
): void {
  const entries = conditions.flatMap(({ when, parts }) =>
    [...schemasByName(parts, 'properties')].map(
      ([name, schemas]) => [name, { when, schemas }] as const
    )
  )
  for (const [name, found] of groupByName(entries)) {
    if (shape.hidden.has(name)) continue
    const cases = found.map(({ when, schemas }): FieldCase => {
      const caseShape = declared.has(name) ? ANY : context.shapeOf(schemas)
      const schema = { allOf: schemas }
      return { when, schema, shape: caseShape, default: defaultOf([schema]) }
    })

    const field = shape.fields.get(name)
    if (field !== undefined) {
      const schema = allOf(declared.get(name) ?? [])
      const defaults = cases
        .filter((one) => one.default !== undefined)
        .map((one) => ({ ...one, schema, shape: field.shape }))
      if (field.default === undefined && defaults.length > 0) {
        shape.fields.set(name, { ...field, defaults })
      }
      continue
    }

    // Where no condition is met, the field is one more extra key.
    const asExtra = shapeOfExtra(shape, name) ?? (required.has(name) ? ANY : undefined)
    const noneMet = { not: { anyOf: found.map(({ when }) => when) } }
    const otherwise = asExtra === undefined ? [] : [{ when: noneMet, schema: true, shape: asExtra }]
    shape.fields.set(name, {
      shape: { kind: 'union', branches: cases },
      required: required.has(name),
      default: undefined,
      cases: [...cases, ...otherwise]
    })
  }
}
