import { Type } from '@sinclair/typebox'
import { Ajv } from 'ajv'
import { Ajv2020 } from 'ajv/dist/2020.js'
import fc from 'fast-check'
import t from 'tap'
import { defineApi } from '../../index.js'
import { toOpenApiSchema } from '../../lib/openapi/schemas/dialect.js'
import { createApp } from '../support/app.js'
import { assertValid, handler, ref } from './support.js'

const replying = (schema) => ({ version: true, schema: { response: { 200: schema } } })
const replyAt = (document, path) =>
  document.paths[path].get.responses[200].content['application/json'].schema

t.test("contracts are named components, each in the document's version", async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const User = api.output('User')
  const Team = api
    .output('Team')
    .version('v1', { schema: Type.Object({ members: Type.Array(User) }) })
  User.version('v1', { schema: Type.Object({ name: Type.String() }) }).version('v2', {
    schema: Type.Object({ team: Type.Union([Team, Type.Null()]), boss: Type.Optional(User) })
  })
  api.output('Unused').version('v1', { schema: Type.Object({}) })
  const app = await createApp(t, { api })
  app.get('/teams', replying(Type.Array(Team)), handler)
  app.get('/me', replying(User), handler)
  await app.ready()

  const [v1, v2] = [app.laniakea.openapi('v1'), app.laniakea.openapi('v2')]
  await assertValid(t, v2)
  t.same(Object.keys(v2.components.schemas), ['ErrorReply', 'Team', 'User'])
  t.same(replyAt(v2, '/v2/teams'), { type: 'array', items: ref('Team') })
  t.same(v1.components.schemas.User.properties, { name: { type: 'string' } })
  t.same(v2.components.schemas.User.properties, {
    team: { anyOf: [ref('Team'), { type: 'null' }] },
    boss: ref('User')
  })

  const before = JSON.stringify(v2)
  v2.components.schemas.User.required.push('changed')
  v2.components.schemas.ErrorReply.required.push('changed')
  t.equal(JSON.stringify(app.laniakea.openapi('v2')), before, 'a caller may change its copy')
})

/** Routes whose schemas all want the same few names. */
async function collidingDocument(t, order) {
  const api = defineApi({ versions: ['v1'] })
  const tree = (leaf) =>
    Type.Recursive((Self) => Type.Object({ [leaf]: Type.String(), children: Type.Array(Self) }))
  const Item = api.output('Item').version('v1', { schema: Type.Object({ output: Type.String() }) })
  const NewItem = api.input('Item').version('v1', { schema: Type.Object({ input: Type.String() }) })
  const Mine = api
    .output('ErrorReply')
    .version('v1', { schema: Type.Object({ mine: Type.String() }) })
  const sharing = (field) => async (scope) => {
    scope.addSchema({ $id: 'Item', type: 'object', properties: { [field]: { type: 'string' } } })
    scope.addSchema({ $id: 'Box', type: 'object', properties: { item: { $ref: 'Item#' } } })
    scope.get(`/${field}`, replying({ $ref: 'Box#' }), handler)
  }
  const app = await createApp(t, { api })
  const plugins = [
    sharing('a'),
    sharing('b'),
    async (scope) =>
      scope.post('/items', { schema: { body: NewItem, response: { 200: Item } } }, handler),
    async (scope) => scope.get('/mine', replying(Mine), handler),
    async (scope) => scope.get('/oak', replying(tree('acorn')), handler),
    async (scope) => scope.get('/fir', replying(tree('cone')), handler),
    async (scope) => scope.get('/pine', replying(tree('cone')), handler)
  ]
  for (const index of order) app.register(plugins[index])
  await app.ready()
  return app.laniakea.openapi('v1')
}

const IN_ORDER = [0, 1, 2, 3, 4, 5, 6]

t.test('different schemas of one name stay apart, and equal ones are one component', async (t) => {
  const document = await collidingDocument(t, IN_ORDER)
  await assertValid(t, document)
  t.same(
    Object.fromEntries(
      Object.entries(document.components.schemas).map(([name, { properties }]) => [
        name,
        Object.keys(properties)[0]
      ])
    ),
    {
      Box: 'item',
      Box2: 'item',
      ErrorReply: 'mine',
      ErrorReply2: 'statusCode',
      Item: 'output',
      Item2: 'a',
      Item3: 'b',
      ItemInput: 'input',
      Node: 'cone',
      Node2: 'acorn'
    }
  )
  t.same(
    ['/v1/b', '/v1/fir', '/v1/pine', '/v1/oak'].map((path) => replyAt(document, path)),
    ['Box2', 'Node', 'Node', 'Node2'].map(ref)
  )
  t.same(document.components.schemas.Box2.properties.item, ref('Item3'))
  t.same(document.components.schemas.Node2.properties.children.items, ref('Node2'))
})

t.test(
  'the text of a document does not depend on the order in which routes were declared',
  async (t) => {
    const expected = JSON.stringify(await collidingDocument(t, IN_ORDER))
    for (const order of fc.sample(fc.shuffledSubarray(IN_ORDER, { minLength: IN_ORDER.length }), {
      seed: 5,
      numRuns: 8
    })) {
      t.equal(JSON.stringify(await collidingDocument(t, order)), expected, order.join())
    }
  }
)

t.test(
  'draft-07 forms are written as 2020-12, and fields named like keywords stay fields',
  async (t) => {
    const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
    app.get(
      '/a',
      replying(
        Type.Object({
          nullable: { type: 'string', nullable: true },
          items: Type.Tuple([Type.String(), Type.Number()]),
          style: Type.Record(Type.String(), Type.Number()),
          $ref: Type.Union([Type.Literal('a', { description: 'The first' }), Type.Literal('b')])
        })
      ),
      handler
    )
    await app.ready()
    const { properties, patternProperties } = replyAt(app.laniakea.openapi('v1'), '/v1/a')
    t.same(properties, {
      nullable: { type: ['string', 'null'] },
      items: {
        type: 'array',
        prefixItems: [{ type: 'string' }, { type: 'number' }],
        items: false,
        minItems: 2,
        maxItems: 2
      },
      style: { type: 'object', additionalProperties: { type: 'number' } }
    })
    t.same(patternProperties, {
      '^\\$ref$': {
        anyOf: [
          { type: 'string', const: 'a', description: 'The first' },
          { type: 'string', const: 'b' }
        ]
      }
    })
  }
)

t.test('a converted schema accepts exactly what the original does', async (t) => {
  const key = fc.constantFrom('a', 'b')
  const scalar = fc.constantFrom(null, 'a', 'b', 1, 2)
  const { schema, value } = fc.letrec((tie) => ({
    schema: fc.oneof(
      { maxDepth: 2 },
      fc.record({ type: fc.constantFrom('string', 'integer'), nullable: fc.boolean() }),
      fc.record({
        anyOf: fc.array(
          fc.constantFrom('a', 'b', 1).map((literal) => ({ const: literal, type: typeof literal })),
          { minLength: 1, maxLength: 3 }
        )
      }),
      fc.record(
        {
          items: fc.oneof(tie('schema'), fc.array(tie('schema'), { minLength: 1, maxLength: 2 })),
          additionalItems: fc.oneof(fc.boolean(), tie('schema'))
        },
        { requiredKeys: ['items'] }
      ),
      fc.record(
        {
          properties: fc.dictionary(key, tie('schema')),
          patternProperties: fc.dictionary(fc.constantFrom('^(.*)$', '^a'), tie('schema')),
          additionalProperties: fc.boolean(),
          dependencies: fc.dictionary(key, fc.oneof(fc.uniqueArray(key), tie('schema')))
        },
        { requiredKeys: [] }
      )
    ),
    value: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { noNullPrototype: true })
    )
  }))
  const draft7 = new Ajv({ strict: false })
  // Without the keywords of draft-07, which Ajv would go on to honour.
  const draft2020 = new Ajv2020({ strict: false }).removeKeyword('dependencies')
  const outcomes = new Set()
  fc.assert(
    fc.property(schema, fc.array(value, { minLength: 20, maxLength: 20 }), (original, values) => {
      const converted = toOpenApiSchema(original, String)
      const [before, after] = [draft7.compile(original), draft2020.compile(converted)]
      return (
        !JSON.stringify(converted).includes('nullable') &&
        values.every((value) => outcomes.add(before(value)) && before(value) === after(value))
      )
    }),
    { seed: 5, numRuns: 200 }
  )
  t.equal(outcomes.size, 2, 'some values were accepted and some refused')
})
