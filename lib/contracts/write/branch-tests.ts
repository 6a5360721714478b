import type { Ajv } from 'ajv'
import { UnsupportedSchema } from '../../errors/schemas.js'
import { reachedFrom, referredBy, type Bundle } from '../schema/bundle.js'
import { isObject, type JsonSchema, type SchemaObject } from '../schema/json-schema.js'
import { shapeOfExtra, type Branch, type Shape } from '../schema/shape.js'
import { compileValidator } from '../schema/validator.js'
import type { Rival, Test } from './runtime.js'

/** Validation for the choices that a writer cannot make by types and literals. It is applied to wire values. */
export interface WriterTests {
  /** The test of a condition on an object. */
  condition(when: JsonSchema, object: Shape): Test
  /** How to judge what one of a union's `branches` has written. */
  rival(branch: Branch, branches: Branch[]): Omit<Rival, 'write'>
}

// Writing a branch on trial checks these already.
const WRITTEN = new Set([
  'type',
  'nullable',
  'required',
  'properties',
  'patternProperties',
  'additionalProperties',
  'items',
  'additionalItems',
  'allOf',
  'anyOf',
  'oneOf',
  '$ref',
  '$comment'
])
const SAME_VALUE = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else']

export function createWriterTests(bundle: Bundle, ajv: () => Ajv): WriterTests {
  // No defaults are filled in under anyOf.
  const compile = (schema: JsonSchema): Test => compileValidator(ajv(), bundle, { anyOf: [schema] })

  function constrains(schema: SchemaObject): boolean {
    return Object.entries(schema).some(([keyword, value]) => {
      if (keyword !== 'const' && keyword !== 'enum') {
        return !WRITTEN.has(keyword) && ajv().getKeyword(keyword) !== false
      }
      return (keyword === 'enum' ? (value as unknown[]) : [value]).some(
        (literal) => typeof literal === 'object' && literal !== null
      )
    })
  }

  /** The fields that a test reads though a wire value need not hold them: their absence would pass for an answer. */
  function unseen(
    test: SchemaObject,
    shape: Shape,
    path: Array<[SchemaObject, Shape]> = []
  ): string[] {
    if (path.some((step) => step[0] === test && step[1] === shape)) return []
    const within = (tests: unknown[], inner: Shape): string[] =>
      tests
        .flat()
        .filter(isObject)
        .flatMap((part) => unseen(part, inner, [...path, [test, shape]]))
    if (shape.kind === 'reference') return within([test], shape.target)
    if (shape.kind === 'union') {
      const lists = shape.branches
        .filter((branch) => branch.shape.kind !== 'scalar')
        .map((branch) => within([test], branch.shape))
      return lists.flat().filter((name) => lists.every((list) => list.includes(name)))
    }
    const found = within(
      [...SAME_VALUE.map((keyword) => test[keyword]), referredBy(test, bundle.definitions)],
      shape
    )
    if (shape.kind === 'array') {
      return [...found, ...within([test.items, test.contains], shape.items)]
    }
    if (shape.kind !== 'object') return found
    const properties = new Map(Object.entries(test.properties ?? {}))
    const names = [
      ...properties.keys(),
      ...((test.required as string[] | undefined) ?? []),
      ...Object.keys(test.dependencies ?? {})
    ]
    return [
      ...found,
      ...names.flatMap((name) => {
        const field = shape.fields.get(name)
        const inner = field?.shape ?? shapeOfExtra(shape, name)
        return inner === undefined || field?.cases !== undefined
          ? [name]
          : within([properties.get(name)], inner)
      })
    ]
  }

  return {
    condition(when, object) {
      const [name] = isObject(when) ? unseen(when, object) : []
      if (name === undefined) return compile(when)
      throw new UnsupportedSchema(
        bundle.owner,
        `a condition tests "${name}", which the reply does not always declare, so the fields to send cannot be told. Declare it in properties, outside any condition`
      )
    },
    rival({ schema, shape }, branches) {
      const reached = reachedFrom([schema], bundle.definitions)
      return {
        fits: reached.some(constrains) ? compile(schema) : undefined,
        overlaps: branches.some((other) => other.shape !== shape && overlap(shape, other.shape)),
        hasDefaults: reached.some((part) => 'default' in part)
      }
    }
  }
}

function overlap(a: Shape, b: Shape): boolean {
  return (
    a.kind !== 'object' ||
    b.kind !== 'object' ||
    [...a.fields.keys()].some((name) => b.fields.has(name))
  )
}
