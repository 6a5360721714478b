import fc from 'fast-check'
import { mapSubschemas } from '../../lib/contracts/schema/json-schema.js'

const NAMES = ['name', 'kind', 'size']
const SCALARS = [null, true, false, 0, 1, 1.5, 3, '', 'a', 'b', 'abc']
const small = fc.integer({ min: 0, max: 3 })
const some = (keywords, requiredKeys = ['type']) =>
  fc.record(keywords, { requiredKeys, noNullPrototype: true })
const rarely = (arbitrary) => fc.oneof(fc.constant(undefined), fc.constant(undefined), arbitrary)
const type = (name) => fc.constantFrom(name, name, name, [name, 'null'])

const { schema } = fc.letrec((tie) => {
  const object = some(
    {
      type: type('object'),
      properties: fc.dictionary(fc.constantFrom(...NAMES), tie('schema'), {
        maxKeys: 3,
        noNullPrototype: true
      }),
      required: fc.subarray(NAMES),
      additionalProperties: rarely(fc.constantFrom(false, false, { type: 'integer' })),
      unevaluatedProperties: rarely(fc.constant(false))
    },
    ['type', 'properties', 'required']
  ).map(({ required, ...rest }) => ({
    ...rest,
    required: required.filter((name) => name in rest.properties)
  }))
  const options = (option) => fc.array(option, { minLength: 2, maxLength: 3 })
  return {
    schema: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(
        some({ enum: fc.subarray(SCALARS, { minLength: 1, maxLength: 3 }) }, ['enum']),
        some({ type: type('string'), minLength: rarely(small), maxLength: rarely(small) }),
        some({ type: type('integer'), minimum: rarely(small), multipleOf: rarely(fc.constant(2)) }),
        some({ type: type('number'), exclusiveMaximum: rarely(small) }),
        fc.constantFrom({ type: 'boolean' }, {}, { type: 'string', pattern: '^a' })
      ),
      object,
      some({
        type: type('array'),
        items: tie('schema'),
        prefixItems: rarely(fc.tuple(tie('schema'))),
        maxItems: rarely(small)
      }),
      fc
        .tuple(fc.constantFrom('anyOf', 'oneOf'), fc.oneof(options(object), options(tie('schema'))))
        .map(([keyword, parts]) => ({ [keyword]: parts })),
      options(object).map((parts) => ({ allOf: parts }))
    )
  }
})

const without = (record, key) => ({ ...record, [key]: undefined })
const pick = (items, choice) => items[choice % items.length]

/** Each takes the schema to edit, a number to choose by, and another schema. */
const EDITS = [
  (_old, _choice, other) => other,
  (old, choice) => without(old, pick(Object.keys(old), choice)),
  (old, choice, other) => ({ [pick(['anyOf', 'oneOf', 'allOf'], choice)]: [old, other] }),
  (old, choice) => ({ [pick(['anyOf', 'oneOf'], choice)]: [old, { type: 'null' }] }),
  (old, choice) => ({ ...old, not: { const: pick(SCALARS, choice) } }),
  (old, choice) => ({ ...old, type: pick(['string', 'integer', 'number'], choice) }),
  (old, choice) => ({
    ...old,
    [pick(['minimum', 'maxLength', 'minItems', 'maxProperties'], choice)]: 1
  }),
  (old, choice) => ({ ...old, enum: [...new Set([...(old.enum ?? []), pick(SCALARS, choice)])] }),
  ({ anyOf, oneOf, ...rest }) => ({ ...rest, anyOf: oneOf, oneOf: anyOf }),
  ({ anyOf, oneOf, ...rest }) => ({ ...rest, anyOf: anyOf?.slice(1), oneOf: oneOf?.slice(1) }),
  (old, choice, other) =>
    old.properties && { ...old, properties: { ...old.properties, [pick(NAMES, choice)]: other } },
  (old) => old.properties && { ...old, required: Object.keys(old.properties) },
  (old) => old.properties && { ...old, required: old.required.slice(1) },
  (old) => old.properties && { ...old, additionalProperties: false }
]

function edited(root, place, change) {
  const nodes = [root]
  for (const node of nodes) mapSubschemas(node, (child) => nodes.push(child))
  const target = pick(nodes, place)
  const copy = (node) => (node === target ? (change(node) ?? node) : mapSubschemas(node, copy))
  return copy(root)
}

const asJson = (value) => JSON.parse(JSON.stringify(value))

/** A schema, and the same with one edit somewhere in it. Either may come first. */
export const editedSchemas = fc
  .tuple(
    schema.map(asJson),
    fc.nat(50),
    fc.constantFrom(...EDITS),
    fc.nat(50),
    schema,
    fc.boolean()
  )
  .map(([root, place, edit, choice, other, isReversed]) => {
    const pair = [root, asJson(edited(root, place, (old) => edit(old, choice, asJson(other))))]
    return isReversed ? pair.reverse() : pair
  })
