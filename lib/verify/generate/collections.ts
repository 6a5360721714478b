import * as fc from 'fast-check'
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
import type { PastLimits } from './limits.js'
import { stringsMatching } from './strings.js'

/** How the fields and items of a value are made. */
export interface Members {
  /** `minimal` makes only what is required, and `largest` has everything at its upper limit. */
  readonly size: 'minimal' | 'varied' | 'largest'
  readonly pastLimits: PastLimits
  of(schema: ResolvedSchema): Values
  smallest(schema: ResolvedSchema): Values
  onFieldLeftOut(name: string): void
}

const USUAL_SIZE = 3
const LONGEST = 1001
const RECORD_KEYS = fc.stringMatching(/^[a-z]{1,3}$/)

export function arraysOf(branch: Branch, members: Members): Values[] {
  const arrays = arraysOfEachLength(branch, members)
  const isUnique = valuesOf(branch.schemas, 'uniqueItems').includes(true)
  const plain = isUnique ? arrays.map((values) => values?.map(withoutRepeats)) : arrays
  return [...plain, ...plain.map((values) => withContained(branch, members, values))]
}

function arraysOfEachLength(branch: Branch, members: Members): Array<Values<unknown[]>> {
  const minItems = minItemsOf(branch)
  const maxItems = maxItemsOf(branch)
  const allowedOf = (lengths: number[]): number[] =>
    [...new Set(lengths)].filter((length) => length >= minItems && length <= maxItems)

  const tupleLength = tupleLengthOf(branch)
  const usual = Math.min(Math.max(minItems, tupleLength) + USUAL_SIZE, maxItems)
  const lengthsBySize = {
    minimal: [minItems],
    varied: [minItems, minItems + 1, minItems + 2, tupleLength, usual],
    largest: [usual]
  }
  const lengths = allowedOf(lengthsBySize[members.size])
  const arrays = lengths.map((length) => arraysOfLength(branch, members.of, length))
  if (members.size === 'minimal') return arrays

  // A long list is an edge too. Its items are small, or lists of lists would be too much.
  const long = allowedOf([maxItems, ...members.pastLimits.arrayLengths])
    .filter((length) => length > usual && length <= LONGEST)
    .map((length) => arraysOfLength(branch, members.smallest, length))
  return [...arrays, anyOf(long)]
}

function arraysOfLength(
  branch: Branch,
  valuesFor: Members['of'],
  length: number
): Values<unknown[]> {
  const items: Array<fc.Arbitrary<unknown>> = []
  for (let index = 0; index < length; index++) {
    const item = valuesFor(itemAt(branch, index))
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
  const required: Array<fc.Arbitrary<Entries>> = []
  const optional: Array<fc.Arbitrary<Entries>> = []
  for (const [name, { isRequired, schema }] of fieldsOf(branch)) {
    if (!isRequired && members.size === 'minimal') continue
    const validated = validatedSchemaOf(branch, name)
    const entries = members.of(validated)?.map((value): Entries => [[name, value]])
    if (entries === undefined) {
      if (isRequired) return []
      const allowsSomeValue = validated.branches.length > 0
      if (allowsSomeValue) members.onFieldLeftOut(name)
      continue
    }

    // A client may leave out a field that has a default, or that only the server sets.
    const mustBeSent = isRequired && schema.default === undefined && !schema.isReadOnly
    if (mustBeSent) required.push(entries)
    else optional.push(entries)
  }

  const sometimes = optional.map((entries) => fc.oneof(fc.constant<Entries>([]), entries))
  const undeclared = undeclaredFieldsOf(branch, members)
  const objectOf = (parts: Array<fc.Arbitrary<Entries>>): fc.Arbitrary<object> =>
    fc.tuple(...undeclared, ...required, ...parts).map((all) => Object.fromEntries(all.flat()))

  if (members.size === 'largest') return [objectOf(optional)]
  const mixed = objectOf(sometimes)
  return optional.length === 0 ? [mixed] : [objectOf([]), mixed, mixed, objectOf(optional)]
}

type Entries = Array<[string, unknown]>

/** The entries of a record: those of `patternProperties` and `additionalProperties`. */
function undeclaredFieldsOf(branch: Branch, members: Members): Array<fc.Arbitrary<Entries>> {
  const { resolver, schemas } = branch
  const declared = fieldsOf(branch)
  const minLength = Math.max(0, ...valuesOf<number>(schemas, 'minProperties')) - declared.size
  if (members.size === 'minimal' && minLength <= 0) return []

  function entriesOf(keys: Values, schema: ResolvedSchema): Values<[string, unknown]> {
    const values = members.of(schema)
    if (keys === undefined || values === undefined) return undefined
    return fc.tuple(keys.map(String), values)
  }

  const choices = [...patternFieldsOf(branch)].map(([pattern, schema]) =>
    entriesOf(stringsMatching(pattern), schema)
  )
  const additional = valuesOf<JsonSchema>(schemas, 'additionalProperties')
  // A bare `{ type: 'object' }` is kept whole.
  const isBare =
    declared.size === 0 && choices.length === 0 && valuesOf(schemas, 'properties').length === 0
  if (additional.length > 0 || minLength > 0 || isBare) {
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
