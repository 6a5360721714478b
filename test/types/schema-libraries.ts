import Fastify from 'fastify'
import { Type as Type0 } from '@sinclair/typebox'
import type { TypeBoxTypeProvider as Provider5 } from '@fastify/type-provider-typebox'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import type { TypeBoxTypeProvider as Provider6 } from 'type-provider-typebox-6'
import Type, { type Static } from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { defineApi, type Input, type Output } from 'fastify-laniakea'
import { exactly } from './exactly.js'

interface Row {
  id: number
  name: string
}
declare const row: Row

const api = defineApi({ versions: ['v1', 'v2'] })
const output = api.output<Row>('Output')
const input = api.input<Row>('Input')

// TypeBox 1

const Titled = Type.Object({
  title: Type.String(),
  kind: Type.Enum(['a', 'b']),
  note: Type.Optional(Type.String())
})
const Product = output
  .version('v2', { schema: Titled, map: ({ name }) => ({ title: name, kind: 'a' }) })
  .version('v1', {
    schema: Type.Object({ kind: Type.String() }),
    migrate: (v2) => {
      exactly<{ title: string; kind: 'a' | 'b'; note?: string }>()(v2)
      return v2
    }
  })
const NewProduct = input.version('v1', {
  schema: Type.Refine(Titled, (body) => body.title !== ''),
  map: (body) => ({ id: 0, name: body.title })
})
output.version('v1', { schema: Titled, map: () => ({ title: '', kind: 'b' }) })
output.version('v1', { schema: Type.Object({ id: Type.Integer() }) })
// @ts-expect-error no such kind
output.version('v1', { schema: Titled, map: ({ name }) => ({ title: name, kind: 'c' }) })
// @ts-expect-error a map is needed
output.version('v1', { schema: Titled })
// @ts-expect-error a map is needed
input.version('v1', { schema: Titled })
export const plainOutput: Output<Row> = Product
export const plainInput: Input<Row> = NewProduct

const Nesting = Type.Object({
  one: Product,
  maybe: Type.Optional(Product),
  all: Type.Array(Product),
  orNull: Type.Union([Product, Type.Null()]),
  pair: Type.Tuple([Product, Type.String()]),
  byName: Type.Record(Type.String(), Product)
})
declare const nesting: Static<typeof Nesting>
exactly<{
  one: Row
  maybe?: Row
  all: Row[]
  orNull: Row | null
  pair: [Row, string]
  byName: Record<string, Row>
}>()(nesting)
export const Derived = Type.Partial(Type.Pick(Nesting, ['one', 'all']))
declare const derived: Static<typeof Derived>
exactly<{ one?: Row; all?: Row[] }>()(derived)
api.output<Static<typeof Nesting>>('Nesting').version('v1', { schema: Nesting })

// Either type provider types a handler, whichever library defined the contract

Fastify()
  .withTypeProvider<Provider6>()
  .post(
    '/',
    { schema: { body: NewProduct, response: { 200: Product, 201: Type.Array(Product) } } },
    async (request, reply) => {
      exactly<Row>()(request.body)
      // @ts-expect-error a wire value
      reply.code(200).send({ title: '', kind: 'a' })
      reply.code(201).send([row])
      return row
    }
  )
Fastify()
  .withTypeProvider<Provider5>()
  .post('/', { schema: { body: Type0.Array(NewProduct) } }, async (request) => {
    exactly<Row[]>()(request.body)
  })

// JSON Schema literals

input.version('v1', {
  schema: {
    type: 'object',
    required: ['title', 'inner'],
    properties: {
      title: { type: 'string' },
      inner: NewProduct,
      size: { type: ['integer', 'null'] },
      tags: { type: 'array', items: { enum: ['a', 'b'] } },
      pair: { type: 'array', items: [{ const: 1 }, { type: 'boolean', nullable: true }] },
      either: { anyOf: [{ type: 'string' }, Type0.Number()] },
      counts: { type: 'object', additionalProperties: { type: 'number' } }
    }
  },
  map: (body) => {
    exactly<{
      title: string
      inner: Row
      size?: number | null
      tags?: Array<'a' | 'b'>
      pair?: [1, boolean | null]
      either?: string | number
      counts?: Record<string, number>
    }>()(body)
    return body.inner
  }
})
const literal = {
  type: 'object',
  required: ['title'],
  properties: { title: { type: 'string' } }
} as const
output.version('v1', { schema: literal, map: ({ name }) => ({ title: name }) })
// @ts-expect-error the title is a string
output.version('v1', { schema: literal, map: ({ id }) => ({ title: id }) })
// @ts-expect-error a map is needed
input.version('v1', { schema: literal })

const untyped = { type: 'object', required: ['id'], properties: { id: { type: 'integer' } } }
input.version('v1', { schema: untyped })
output.version('v1', { schema: untyped })
output.version('v1', { schema: untyped, map: ({ id }) => ({ id }) })
output.version('v1', { schema: true })

// Standard Schemas give the value that their validation leaves

const Zod = z.object({ id: z.string().transform(Number), name: z.string().default('') })
input.version('v2', { schema: Zod }).version('v1', {
  schema: type({ title: 'string.trim', 'size?': 'number' }),
  migrate: (v1) => {
    exactly<{ title: string; size?: number }>()(v1)
    return { id: 1, name: v1.title }
  }
})
input.version('v1', {
  schema: toStandardJsonSchema(v.object({ title: v.pipe(v.string(), v.trim()) })),
  map: (body) => {
    exactly<{ title: string }>()(body)
    return { id: 0, name: body.title }
  }
})
const Kind = z.object({ kind: z.literal('a') })
output.version('v1', { schema: Kind, map: () => ({ kind: 'a' }) })
// @ts-expect-error no such kind
output.version('v1', { schema: Kind, map: () => ({ kind: 'b' }) })
// @ts-expect-error a map is needed
input.version('v1', { schema: Kind })
// @ts-expect-error a map is needed
output.version('v1', { schema: type({ title: 'string' }) })

// api.field keeps the type of its schema

const since = { since: 'v2' } as const
export const Ranged = Type.Object({ note: api.field(Type.Optional(Type.String()), since) })
declare const ranged: Static<typeof Ranged>
exactly<{ note?: string }>()(ranged)
exactly<{ note?: string | undefined }>()(
  z.object({ note: api.field(z.string().optional(), since) }).parse({})
)
