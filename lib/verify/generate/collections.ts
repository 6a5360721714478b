import fc, { type Arbitrary } from 'fast-check'
import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { valuesOf } from '../../lock/schemas/keywords.js'
import {
  fieldsOf,
  itemAt,
  maxItemsOf,
  minItemsOf,
  patternFieldsOf,
  tupleLengthOf,
  validatedSchemaOf
} from '../../lock/schemas/members.js'
import type { Branch, ResolvedSchema } from '../../lock/schemas/resolved.js'
import { canonical } from '../../openapi/canonical.js'
import { anyOf, type Values } from './choices.js'
import { stringsMatching } from './strings.js'

/** How the fields and items of a value are made. */
export interface Members {
  /** Whether to make only those that are required. */
  readonly isMinimal: boolean
  of(schema: ResolvedSchema): Values
}

const USUAL_SIZE = 3
const LARGEST = 200
const RECORD_KEYS = fc.stringMatching(/^[a-z]{1,3}$/)

export function arraysOf(branch: Branch, members: Members): Values[] {
  const minItems = minItemsOf(branch)
  const maxItems = maxItemsOf(branch)
  const tupleLength = tupleLengthOf(branch)
  const usual = Math.max(minItems, tupleLength) + USUAL_SIZE
  const lengths = members.isMinimal
    ? [minItems]
    : [minItems, minItems + 1, minItems + 2, tupleLength, usual]
  // The longest list is an edge too, but lists of lists at their longest would be too much.
  const holdsScalars = itemAt(branch, Infinity).branches.every(
    ({ type }) => type !== 'array' && type !== 'object'
  )
  if (!members.isMinimal && holdsScalars && maxItems <= LARGEST) lengths.push(maxItems)

  const arrays = [...new Set(lengths)]
    .filter((length) => length >= minItems && length <= maxItems)
    .map((length) => arraysOfLength(branch, members, length))
  const isUnique = valuesOf(branch.schemas, 'uniqueItems').includes(true)
  const plain = isUnique ? arrays.map((values) => values?.map(withoutRepeats)) : arrays
  return [...plain, ...plain.map((values) => withContained(branch, members, values))]
}

function arraysOfLength(branch: Branch, members: Members, length: number): Values<unknown[]> {
  const items: Array<Arbitrary<unknown>> = []
  for (let index = 0; index < length; index++) {
    const item = members.of(itemAt(branch, index))
    if (item === undefined) return undefined
    items.push(item)
  }
  return fc.tuple(...items)
}

function withoutRepeats(items: unknown[]): unknown[] {
  return [...new Map(items.map((item) => [canonical(item), item])).values()]
}

/** Adds the items that `contains` asks for. */
function withContained(branch: Branch, members: Members, arrays: Values<unknown[]>): Values {
  const wanted = valuesOf<JsonSchema>(branch.schemas, 'contains')
  if (arrays === undefined || wanted.length === 0) return undefined
  const item = members.of(branch.resolver.resolve([...itemAt(branch, Infinity).sources, ...wanted]))
  if (item === undefined) return undefined

  const count = Math.max(1, ...valuesOf<number>(branch.schemas, 'minContains'))
  const added = fc.array(item, { minLength: count, maxLength: count })
  return fc.tuple(arrays, added).map((lists) => lists.flat())
}

export function objectsOf(branch: Branch, members: Members): Values[] {
  const required: Array<Arbitrary<Entries>> = []
  const optional: Array<Arbitrary<Entries>> = []
  for (const [name, { isRequired, schema }] of fieldsOf(branch)) {
    if (!isRequired && members.isMinimal) continue
    const entries = members
      .of(validatedSchemaOf(branch, name))
      ?.map((value): Entries => [[name, value]])
    if (entries === undefined && isRequired) return []
    if (entries === undefined) continue
    // A client may leave out a field that has a default, or that only the server sets.
    const mustBeSent = isRequired && schema.default === undefined && !schema.isReadOnly
    if (mustBeSent) required.push(entries)
    else optional.push(entries)
  }

  const sometimes = optional.map((entries) => fc.oneof(fc.constant<Entries>([]), entries))
  const undeclared = undeclaredFieldsOf(branch, members)
  const objectOf = (parts: Array<Arbitrary<Entries>>): Arbitrary<object> =>
    fc.tuple(...undeclared, ...required, ...parts).map((all) => Object.fromEntries(all.flat()))

  const mixed = objectOf(sometimes)
  return optional.length === 0 ? [mixed] : [objectOf([]), mixed, mixed, objectOf(optional)]
}

type Entries = Array<[string, unknown]>

/** The entries of a record: those of `patternProperties` and `additionalProperties`. */
function undeclaredFieldsOf(branch: Branch, members: Members): Array<Arbitrary<Entries>> {
  const { resolver, schemas } = branch
  const declared = fieldsOf(branch)
  const minLength = Math.max(0, ...valuesOf<number>(schemas, 'minProperties')) - declared.size
  if (members.isMinimal && minLength <= 0) return []

  function entriesOf(keys: Values, schema: ResolvedSchema): Values<[string, unknown]> {
    const values = members.of(schema)
    if (keys === undefined || values === undefined) return undefined
    return fc.tuple(keys.map(String), values)
  }

  const choices = [...patternFieldsOf(branch)].map(([pattern, schema]) =>
    entriesOf(stringsMatching(pattern), schema)
  )
  const additional = valuesOf<JsonSchema>(schemas, 'additionalProperties')
  if (additional.length > 0 || minLength > 0) {
    const names = valuesOf<JsonSchema>(schemas, 'propertyNames')
    const keys =
      names.length === 0
        ? RECORD_KEYS
        : members.of(resolver.resolve([{ type: 'string' }, ...names]))
    choices.push(entriesOf(keys, resolver.resolve(additional)))
  }

  const entry = anyOf(choices)
  if (entry === undefined) return []
  const size = { minLength: Math.max(0, minLength), maxLength: Math.max(0, minLength) + USUAL_SIZE }
  return [fc.array(entry, size).map((entries) => entries.filter(([name]) => !declared.has(name)))]
}
