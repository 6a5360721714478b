import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'

const [text, integer] = [{ type: 'string' }, { type: 'integer' }]
const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest })

/** Schemas whose documents are as they were in release 0.1. */
const UNCHANGED = {
  access: object(
    { id: { ...integer, readOnly: true }, password: { ...text, writeOnly: true } },
    { required: ['id', 'password'] }
  ),
  bare: object({ labels: { type: 'object' }, anything: {} }),
  transform: Type.Object({ at: Type.Transform(Type.String()).Decode(String).Encode(String) }),
  typeless: { properties: { size: { type: 'number', multipleOf: 0.01 } } },
  union: { oneOf: [object({ a: text }, { required: ['a'] }), object({ b: text })], nullable: true },
  tuple: Type.Tuple([Type.String(), Type.Record(Type.String(), Type.Integer())]),
  tree: Type.Recursive((Node) => Type.Object({ children: Type.Array(Node) }), { $id: 'Tree' }),
  conditions: object(
    { a: text, b: text },
    { dependencies: { a: ['b'] }, if: { required: ['a'] }, then: { required: ['b'] } }
  ),
  closed: Type.Intersect([Type.Object({ a: Type.String() }), Type.Object({ b: Type.String() })]),
  shared: object({ money: { $ref: 'Money#' }, cents: { $ref: 'Money#/properties/cents' } }),
  reference: Type.Object({ $ref: Type.String() })
}

const NULLABLE_ENUMS = object({
  state: { ...text, enum: ['lost'], nullable: true },
  kind: { ...text, const: 'lamp', nullable: true },
  states: { type: 'array', items: { ...integer, enum: [1, 2], nullable: true } }
})

const LOST = { ...text, enum: ['lost'], nullable: true }

/** Corrected schemas in places where only a change as such can be seen. */
const RARE = {
  conditions: object(
    {
      either: { oneOf: [LOST, { ...LOST, enum: ['found'] }] },
      list: { type: 'array', contains: LOST }
    },
    { if: object({ state: LOST }), then: { required: ['list'] } }
  ),
  described: { description: 'Fine.', total: integer },
  headers: { id: integer, headers: object({ name: text }) },
  dependencies: { id: integer, dependencies: { type: 'array', items: text } }
}

const SHORT_FORMS = {
  plain: { total: integer, note: { ...text, nullable: true } },
  prose: { title: text, description: text },
  keywords: { title: text, items: { type: 'array', items: text } },
  nested: {
    id: integer,
    money: { $ref: 'Money#' },
    tags: Type.Union([Type.Literal('a'), Type.Literal('b')])
  }
}

/**
 * The app of fixtures/varied-*.json, built with the given release of the package. `corrected` and
 * `rare` give routes whose documents have changed since release 0.1.
 */
export async function createVaried(
  { laniakea, defineApi },
  sql,
  { corrected = false, rare = false, change = {} } = {}
) {
  const api = defineApi({ versions: ['v1'], default: 'v1' })
  const app = Fastify()
  app.addSchema({ $id: 'Money', ...object({ cents: integer }) })
  await app.register(laniakea, { api, select: { path: true, header: 'api-version' } })
  const route = (method, url, schema) =>
    app.route({ method, url, version: true, schema, handler: async () => ({}) })

  if (rare) {
    route('POST', '/conditions', { body: RARE.conditions })
    for (const [name, reply] of Object.entries(RARE)) {
      route('GET', `/${name}`, { response: { 200: reply } })
    }
    return app
  }
  if (corrected) {
    const querystring = NULLABLE_ENUMS
    route('POST', '/enums', {
      querystring,
      body: NULLABLE_ENUMS,
      response: { 200: NULLABLE_ENUMS }
    })
    for (const [name, reply] of Object.entries({ ...SHORT_FORMS, ...change })) {
      route('GET', `/${name}`, { response: { 200: reply, 404: { reason: text } } })
    }
    route('GET', '/headers', { headers: { 'x-trace': text } })
    return app
  }

  for (const [name, schema] of Object.entries(UNCHANGED)) {
    route('POST', `/${name}`, { body: schema, response: { 200: schema } })
  }
  route('GET', '/hidden', { hide: true })
  route('DELETE', '/nothing', { response: { 204: { type: 'null' } } })

  const { track } = sql.defineRepositories()({
    album: { key: 'id' },
    track: { key: 'id', relations: { album: { belongsTo: 'album', foreignKey: 'album_id' } } }
  })
  const filter = sql.filtersFor(track)
  const Tracks = sql
    .defineResource(api, 'Tracks', {
      repository: track,
      output: Type.Object({ id: Type.Integer(), album: Type.Optional(Type.Object({})) }),
      database: () => undefined
    })
    .version('v1', {
      filters: {
        search: filter.search(['name']),
        country: filter.list('country', Type.String()),
        at: filter.operators('at', Type.String({ format: 'date-time' }))
      },
      sorters: { name: 'name' },
      inclusions: { album: 'album' }
    })
  route('GET', '/tracks', Tracks.schemas.page)
  route('GET', '/tracks/:id', Tracks.schemas.item)
  return app
}
