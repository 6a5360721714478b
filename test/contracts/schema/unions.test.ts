import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { chain, parser, renderer } from '../support.js'

const tagged = (kind, fields, options = {}) =>
  Type.Object({ kind: Type.Literal(kind), ...fields }, options)

/** Contracts whose maps leave a mark, and `convert`, which applies a schema made of them. */
function definePets(direction) {
  const api = defineApi({ versions: ['v1'] })
  const pet = (name, schema) =>
    api[direction](name).version('v1', {
      schema,
      map: (value) => ({ ...value, name: `${name} ${value.name}` })
    })
  return {
    api,
    Cat: pet('Cat', Type.Object({ name: Type.String() })),
    Dog: pet('Dog', Type.Object({ name: Type.String() })),
    TaggedCat: pet('TaggedCat', tagged('cat', { name: Type.String() })),
    TaggedDog: pet('TaggedDog', tagged('dog', { name: Type.String() })),
    Id: api[direction]('Id').version('v1', { schema: Type.String(), map: (id) => `#${id}` }),
    convert(schema, value) {
      const Outer = api[direction]('Outer').version('v1', { schema })
      return direction === 'input' ? Outer.parse('v1', value) : Outer.render('v1', value)
    }
  }
}

for (const direction of ['input', 'output']) {
  const { Cat, Dog, convert } = definePets(direction)

  t.test(`an ${direction} in a union is told by its type`, async (t) => {
    const schema = Type.Array(
      Type.Union([Type.String(), Cat, Type.Integer(), Type.Boolean(), Type.Null()])
    )
    t.strictSame(convert(schema, ['a', { name: 'a', secret: 1 }, 1, false, null]), [
      'a',
      { name: 'Cat a' },
      1,
      false,
      null
    ])
    t.strictSame(
      convert(Type.Array(Type.Union([Type.Array(Cat), Type.Object({ dog: Dog })])), [
        [{ name: 'a' }],
        { dog: { name: 'b' } }
      ]),
      [[{ name: 'Cat a' }], { dog: { name: 'Dog b' } }]
    )
  })

  t.test(`an ${direction} in a union is told by a tag`, async (t) => {
    const dogs = Type.Object({ kind: Type.Union([Type.Literal('dog'), Type.Literal(0)]), pet: Dog })
    const schema = Type.Array({ oneOf: [tagged('cat', { pet: Cat }), dogs, Type.Null()] })
    const pets = (cat, dog) => [
      { kind: 'cat', pet: { name: cat } },
      { kind: 'dog', pet: { name: dog } },
      { kind: 0, pet: { name: dog } },
      null
    ]
    t.strictSame(convert(schema, pets('a', 'b')), pets('Cat a', 'Dog b'))
    t.throws(() => convert(schema, [{ kind: '0', pet: { name: 'a' } }]), { message: /kind/ })
  })

  t.test(
    `a plain union is told by trial in an ${direction}, and still drops what it does not declare`,
    async (t) => {
      const schema = Type.Array(
        Type.Union([
          Type.Object({ email: Type.String() }),
          Type.Object({
            email: Type.String(),
            phones: Type.Array(Type.Object({ number: Type.String() })),
            country: Type.String({ default: 'US' })
          }),
          Type.Object({ email: Type.Integer(), state: Type.Optional(Type.Literal('old')) }),
          Type.Array(Type.Object({ a: Type.Null() })),
          Type.Array(Type.Object({ b: Type.Any() }))
        ])
      )
      t.strictSame(
        convert(schema, [
          { email: 'a', phones: 5 },
          { email: 'a', phones: [{ number: '1', secret: 1 }], country: 'NO' },
          { email: 1, secret: 1 },
          [{ b: { c: 1 }, secret: 1 }]
        ]),
        [
          { email: 'a' },
          { email: 'a', phones: [{ number: '1' }], country: 'NO' },
          { email: 1 },
          [{ b: { c: 1 } }]
        ]
      )
      t.throws(() => convert(schema, [{ email: 1, state: 'new' }]), {
        message: /branch of its union|anyOf/
      })
    }
  )

  t.test(
    `a recursive union in an ${direction} is not tried once per path through it`,
    async (t) => {
      const branch = (This, fields) => Type.Object({ next: Type.Optional(This), ...fields })
      const byTag = Type.Recursive((This) =>
        Type.Union([
          branch(This, { op: Type.Literal('add') }),
          branch(This, { op: Type.Literal('mul') })
        ])
      )
      const byTrial = Type.Recursive((This) =>
        Type.Union([branch(This, { a: Type.Null() }), branch(This, { b: Type.Null() })])
      )
      t.strictSame(convert(byTag, chain(100, { op: 'mul' })), chain(100, { op: 'mul' }))
      t.strictSame(convert(byTrial, chain(100, { b: null })), chain(100, { b: null }))
    }
  )
}

t.test('inputs are told apart by the tags and types of their wire shapes', async (t) => {
  const { TaggedCat, TaggedDog, Id, convert } = definePets('input')
  t.strictSame(
    convert(Type.Array(Type.Union([TaggedCat, TaggedDog, Id])), [
      { kind: 'dog', name: 'a' },
      { kind: 'cat', name: 'b' },
      '7'
    ]),
    [{ kind: 'dog', name: 'TaggedDog a' }, { kind: 'cat', name: 'TaggedCat b' }, '#7']
  )
})

t.test('a contract that cannot be told from the other branches fails at boot', async (t) => {
  const both = [
    ({ Cat, Dog }) => [Cat, Dog],
    ({ Cat }) => [Cat, Type.Object({ error: Type.String() })],
    ({ Cat }) => [Type.Any(), Cat],
    ({ Cat, Dog }) => [Type.Array(Cat), Type.Array(Dog)],
    ({ Cat, Dog }) => [tagged('pet', { pet: Cat }), tagged('pet', { pet: Dog })],
    ({ Cat, Dog }) => [Type.Partial(tagged('cat', { pet: Cat })), tagged('dog', { pet: Dog })],
    ({ Id }) => [Id, Type.String()]
  ]
  // An output is chosen before its map has run, when nothing is known of the model.
  const outputsOnly = [
    ({ TaggedCat, TaggedDog }) => [TaggedCat, TaggedDog],
    ({ Id }) => [Id, Type.Integer()],
    ({ Cat }) => [Cat, Type.Array(Cat)]
  ]
  for (const [direction, cases] of [
    ['input', both],
    ['output', [...both, ...outputsOnly]]
  ]) {
    for (const branchesOf of cases) {
      const pets = definePets(direction)
      const schema = Type.Object({ value: Type.Union(branchesOf(pets)) })
      const app = await createApp(t, { api: pets.api })
      app.post(
        '/pets',
        { schema: direction === 'input' ? { body: schema } : { response: { 200: schema } } },
        async () => ({})
      )
      await t.rejects(app.ready(), {
        code: 'LNK_AMBIGUOUS_UNION',
        message: /POST \/pets has a union in which (\w*Cat|Id) cannot be told/
      })
    }
  }
})

t.test('the defaults of one branch never reach another', async (t) => {
  const { api, Cat, convert } = definePets('input')
  const branch = (kind, fields) =>
    api.input(kind).version('v1', {
      schema: Type.Object(
        { cat: Type.Optional(Cat), ...fields, kind: Type.Literal(kind) },
        { additionalProperties: false }
      )
    })
  const schema = Type.Array(
    Type.Union([
      branch('a', { size: Type.Integer({ default: 1 }) }),
      branch('b', { size: Type.Integer({ default: 2 }) }),
      branch('c', {})
    ])
  )
  t.strictSame(convert(schema, [{ kind: 'a' }, { kind: 'b' }, { kind: 'c' }]), [
    { kind: 'a', size: 1 },
    { kind: 'b', size: 2 },
    { kind: 'c' }
  ])
})

t.test('a missing tag with a default means the first branch that fits', async (t) => {
  const { Cat, Dog, convert } = definePets('input')
  const branch = (kind, Pet) =>
    Type.Object({ kind: Type.Literal(kind, { default: kind }), [kind]: Pet })
  t.strictSame(
    convert(Type.Union([branch('cat', Cat), branch('dog', Dog)]), { dog: { name: 'a' } }),
    { kind: 'dog', dog: { name: 'Dog a' } }
  )
})

t.test('a branch chosen by trial gets its defaults', async (t) => {
  const options = Type.Object({ size: Type.Integer({ default: 1 }) }, { default: {} })
  t.strictSame(
    parser(Type.Union([Type.Object({ a: Type.Null() }), Type.Object({ b: Type.Null(), options })]))(
      { b: null }
    ),
    { b: null, options: { size: 1 } }
  )
})

t.test('a field is kept only by a branch that has checked it', async (t) => {
  const either = (a, b) =>
    Type.Union([Type.Object({ [a]: Type.Integer() }), Type.Object({ [b]: Type.Integer() })])
  t.strictSame(
    parser(Type.Intersect([either('a', 'b'), either('c', 'd')]))({ a: 1, b: 'wrong', c: 1, d: 1 }),
    { a: 1, c: 1, d: 1 }
  )
})

t.test('fields that a condition declares are kept', async (t) => {
  const schema = {
    definitions: { card: Type.Object({ number: Type.String() }) },
    properties: { method: Type.String({ default: 'cash' }) },
    if: { properties: { method: { const: 'card' } }, required: ['method'] },
    then: { $ref: '#/definitions/card' },
    else: { properties: { change: Type.Integer() } }
  }
  for (const convert of [parser(schema), renderer(schema)]) {
    t.strictSame(convert({ method: 'card', number: '1', secret: 1 }), {
      method: 'card',
      number: '1'
    })
    t.strictSame(convert({ change: 5 }), { method: 'cash', change: 5 })
  }
})

t.test('a union of literals is refused with one message that lists them', async (t) => {
  const parse = parser(Type.Union([Type.Literal('light'), Type.Literal('dark'), Type.Literal(0)]))
  t.equal(parse(0), 0)
  t.throws(() => parse('dim'), {
    message: /^Body in version v1: must be equal to one of the allowed values: light, dark, 0$/
  })
})

t.test('nullable beside a reference or a combination allows null', async (t) => {
  const schemas = [Type.Object({ name: Type.String() }, { $id: 'User' })]
  const User = { $ref: 'User' }
  for (const user of [
    User,
    { allOf: [User] },
    { type: 'object', allOf: [User] },
    { oneOf: [User] }
  ]) {
    const schema = Type.Object({ user: { ...user, nullable: true, default: null } })
    for (const convert of [
      parser(schema, { schemas }),
      renderer(schema, { schemas }),
      renderer(schema, { schemas, replyCheck: 'full' })
    ]) {
      t.strictSame([{ user: null }, {}, { user: { name: 'a', secret: 1 } }].map(convert), [
        { user: null },
        { user: null },
        { user: { name: 'a' } }
      ])
      t.throws(() => convert({ user: 1 }), { message: /user must be/ })
    }
  }
  for (const direction of ['input', 'output']) {
    const { Cat, convert } = definePets(direction)
    t.strictSame(convert(Type.Array({ ...Cat, nullable: true }), [null, { name: 'a' }]), [
      null,
      { name: 'Cat a' }
    ])
  }
})
