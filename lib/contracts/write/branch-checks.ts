// Where no type or tag tells which fields to send, the writer validates what it would send.
import type { Ajv } from 'ajv'
import { UnsupportedSchema } from '../../errors/schemas.js'
import { createSearch } from '../schema/graph.js'
import { isObject } from '../schema/json-schema.js'
import { childrenOf, objectsAmong, requiredOf } from '../schema/resolved.js'
import type { ResolvedObject, ResolvedSchema } from '../schema/resolved.js'
import { shapeOfExtra, wireShape, type ObjectShape, type Shape } from '../schema/shape.js'
import { isCustomKeyword, STANDARD_KEYWORDS } from '../schema/validate/keywords.js'

/** Writing a value by a branch checks these already. */
const CHECKED_BY_WRITING = new Set([
  ...['type', 'nullable', 'required', 'properties', 'patternProperties', 'additionalProperties'],
  ...['items', 'additionalItems', 'allOf', 'anyOf', 'oneOf', '$ref']
])

/**
 * Makes the test of whether a branch has constraints, such as a `pattern`, that only validation
 * checks.
 */
export function createConstraintTest(getAjv: () => Ajv): (schema: ResolvedSchema) => boolean {
  const isConstraint = (keyword: string, value: unknown): boolean => {
    const isNested = (literal: unknown): boolean => typeof literal === 'object' && literal !== null
    if (keyword === 'const') return isNested(value)
    if (keyword === 'enum') return Array.isArray(value) && value.some(isNested)
    if (CHECKED_BY_WRITING.has(keyword)) return false
    return STANDARD_KEYWORDS.has(keyword) || isCustomKeyword(keyword, getAjv())
  }
  const findConstraint = createSearch(childrenOf, (schema) =>
    Object.keys(schema).find((keyword) => isConstraint(keyword, schema[keyword]))
  )
  return (schema) => isObject(schema) && findConstraint(schema) !== undefined
}

/**
 * A condition tests the reply, not the model. A field that the reply may drop would pass for
 * absent.
 */
export function assertTestable(when: ResolvedSchema, object: ObjectShape, owner: string): void {
  const [name] = droppedFieldsReadBy([when], object, new Map())
  if (name === undefined) return
  throw new UnsupportedSchema(
    owner,
    `a condition tests "${name}", which the reply does not always declare, so the fields to send cannot be told. Declare it in properties, outside any condition`
  )
}

type Visited = Map<ResolvedObject, Map<Shape, string[]>>

function droppedFieldsReadBy(tests: unknown[], from: Shape, visited: Visited): string[] {
  const shape = wireShape(from)
  return objectsAmong(tests.flat()).flatMap((test) => {
    const results = visited.get(test) ?? new Map<Shape, string[]>()
    visited.set(test, results)
    if (!results.has(shape)) {
      // A recursive test meets itself before it has a result.
      results.set(shape, [])
      results.set(shape, [...new Set(droppedFieldsOf(test, shape, visited))])
    }
    return results.get(shape) ?? []
  })
}

function droppedFieldsOf(test: ResolvedObject, shape: Shape, visited: Visited): string[] {
  if (shape.kind === 'union') {
    const lists = shape.branches
      .filter((branch) => wireShape(branch.shape).kind !== 'scalar')
      .map((branch) => droppedFieldsReadBy([test], branch.shape, visited))
    return lists.flat().filter((name) => lists.every((list) => list.includes(name)))
  }

  const onSameValue = [test.allOf, test.anyOf, test.oneOf, test.not, test.if, test.then, test.else]
  const found = droppedFieldsReadBy([...onSameValue, test.$ref?.schema], shape, visited)
  if (shape.kind === 'array') {
    return [...found, ...droppedFieldsReadBy([test.items, test.contains], shape.items, visited)]
  }
  if (shape.kind !== 'object') return found

  const tested = new Map(Object.entries(test.properties ?? {}))
  for (const name of [
    ...tested.keys(),
    ...requiredOf(test),
    ...Object.keys(test.dependencies ?? {})
  ]) {
    // No reply holds a hidden field, so a test rightly finds it absent.
    if (shape.hidden.has(name)) continue
    const field = shape.fields.get(name)
    const inner = field?.shape ?? shapeOfExtra(shape, name)
    if (inner === undefined || field?.cases !== undefined) found.push(name)
    else found.push(...droppedFieldsReadBy([tested.get(name)], inner, visited))
  }
  return found
}
