import Fastify from 'fastify'
import { Type, type Static, type TSchema, type TUnsafe } from '@sinclair/typebox'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { defineApi, type Input, type Output } from 'fastify-laniakea'
import { exactly } from './exactly.js'

interface Draft {
  name: string
  cents: number
}
interface Row extends Draft {
  id: number
  note: string | null
  isLive: boolean
}
declare const row: Row

const api = defineApi({ versions: ['v1', 'v2', 'v3'], default: 'v2' })
const Named = Type.Object({ name: Type.String() })
const Titled = Type.Object({ title: Type.String(), dollars: Type.Number() })
const Priced = Type.Object({ name: Type.String(), cents: Type.Integer() })

// Version names

exactly<ReadonlyArray<'v1' | 'v2' | 'v3'>>()(api.versions)
defineApi({ versions: ['v1'], default: 'latest', fallback: 'none', replyCheck: 'full' })
// @ts-expect-error the default is one of the versions
defineApi({ versions: ['v1'], default: 'v2' })
// @ts-expect-error no such rule
defineApi({ versions: ['v1'], fallback: 'newest' })
// @ts-expect-error no such version
api.output<Row>('Product').version('v4', { schema: Named })
// @ts-expect-error no such version, further down a chain
api.input<Draft>('Draft').version('v2', { schema: Priced }).version('v0', { schema: Priced })

// map and migrate are typed by the model and by both schemas

const NewProduct = api
  .input<Draft>('NewProduct')
  .version('v3', { schema: Priced })
  .version('v2', {
    schema: Titled,
    migrate: (v2, context) => {
      exactly<{ title: string; dollars: number }>()(v2)
      exactly<'v1' | 'v2' | 'v3'>()(context.version)
      exactly<string | undefined>()(context.request?.url)
      return { name: v2.title, cents: v2.dollars * 100 }
    }
  })
  .version('v1', { schema: Named, migrate: (v1) => ({ title: v1.name, dollars: 0 }) })

const Product = api
  .output<Row>('Product')
  .version('v3', {
    schema: Titled,
    map: (model) => {
      exactly<Row>()(model)
      return { title: model.name, dollars: model.cents / 100 }
    }
  })
  .version('v1', {
    schema: Named,
    migrate: (v3) => {
      exactly<{ title: string; dollars: number }>()(v3)
      return { name: v3.title }
    }
  })

const output = api.output<Row>('Output')
const input = api.input<Draft>('Input')
const chainedOutput = output.version('v2', { schema: Named })
const chainedInput = input.version('v2', { schema: Priced })

// @ts-expect-error dollars is missing
output.version('v1', { schema: Titled, map: (model) => ({ title: model.name }) })
output.version('v1', {
  schema: Titled,
  // @ts-expect-error dollars is no string
  map: (model) => ({ title: model.name, dollars: model.name })
})
// @ts-expect-error the note may be null
output.version('v1', { schema: Named, map: (model) => ({ name: model.note }) })
// @ts-expect-error a map is synchronous
output.version('v1', { schema: Named, map: async (model) => ({ name: model.name }) })
// @ts-expect-error the model has no title, so a map is needed
output.version('v1', { schema: Titled })
// @ts-expect-error an undefined map is none
output.version('v1', { schema: Titled, map: undefined })
// @ts-expect-error cents is missing
input.version('v1', { schema: Titled, map: (body) => ({ name: body.title }) })
// @ts-expect-error this version has no name
input.version('v1', { schema: Titled, map: (body) => ({ name: body.name, cents: 0 }) })
// @ts-expect-error the wire shape has no cents, so a map is needed
input.version('v1', { schema: Named })
// @ts-expect-error nothing is chained before
output.version('v1', { schema: Named, migrate: () => ({ name: '' }) })
// @ts-expect-error nothing is chained before
input.version('v1', { schema: Priced, migrate: () => ({ name: '', cents: 0 }) })
chainedOutput.version('v1', {
  schema: Titled,
  // @ts-expect-error migrate gets the newer wire shape, not the model
  migrate: (v2) => ({ title: v2.name, dollars: v2.cents })
})
// @ts-expect-error migrate must give the newer wire shape
chainedInput.version('v1', { schema: Titled, migrate: (v1) => v1 })
// @ts-expect-error one or the other
chainedOutput.version('v1', { schema: Named, map: (model) => model, migrate: (v2) => v2 })
// @ts-expect-error a misspelt map
output.version('v1', { schema: Named, mapp: () => ({ name: '' }) })
// @ts-expect-error a schema is needed
output.version('v1', { map: () => ({ name: '' }) })

// Literals, enums, tuples, optional and nullable fields need no `as const`

enum Size {
  Small = 'small',
  Large = 'large'
}
const Rich = Type.Object({
  kind: Type.Literal('product'),
  state: Type.Union([Type.Literal('live'), Type.Literal('hidden')]),
  size: Type.Enum(Size),
  pair: Type.Tuple([Type.Literal(1), Type.String()]),
  tags: Type.Array(Type.Object({ sale: Type.Literal(true) })),
  note: Type.Union([Type.String(), Type.Null()]),
  hint: Type.Optional(Type.String())
})
output.version('v1', {
  schema: Rich,
  map: (model) => ({
    kind: 'product',
    state: model.isLive ? 'live' : 'hidden',
    size: Size.Small,
    pair: [1, ''],
    tags: [{ sale: true }],
    note: model.note,
    hint: model.note ?? undefined
  })
})
output.version('v1', {
  schema: Rich,
  map: () => ({
    kind: 'product',
    state: 'live',
    size: Size.Small,
    pair: [1, ''],
    tags: [{ sale: true }],
    note: null
  })
})
output.version('v1', {
  schema: Rich,
  map: (model: Row) => ({
    kind: 'product',
    state: 'live',
    size: Size.Small,
    pair: [1, ''],
    tags: [],
    note: model.note
  })
})
output.version('v1', {
  map: ({ note }) => ({
    kind: 'product',
    state: 'live',
    size: Size.Small,
    pair: [1, ''],
    tags: [],
    note
  }),
  schema: Rich
})
output.version('v1', {
  schema: Type.Object({ kind: Type.Literal('a') }),
  map(model) {
    return { kind: 'a', name: model.name }
  }
})
output.version('v1', { schema: Type.Literal('gone'), map: () => 'gone' })
chainedOutput.version('v1', {
  schema: Rich,
  migrate: (v2) => ({
    kind: 'product',
    state: 'live',
    size: Size.Large,
    pair: [1, v2.name],
    tags: [],
    note: null
  })
})
api.input<{ state: 'live' | 'hidden' }>('State').version('v1', {
  schema: Type.Boolean(),
  map: (isLive) => ({ state: isLive ? 'live' : 'hidden' })
})
output.version('v1', {
  schema: Rich,
  map: (model) => ({
    kind: 'product',
    // @ts-expect-error not one of the literals
    state: 'gone',
    size: Size.Small,
    pair: [1, ''],
    tags: [],
    note: model.note
  })
})

// The outer map hands over the inner model

const Shelf = api.output<{ rows: Row[] }>('Shelf')
const ShelfV1 = Type.Object({
  first: Type.Optional(Product),
  all: Type.Array(Product),
  next: Type.Union([Shelf, Type.Null()])
})
Shelf.version('v1', {
  schema: ShelfV1,
  map: ({ rows }) => ({ first: rows[0], all: rows, next: null })
})
// @ts-expect-error a wire value is no model
Shelf.version('v1', { schema: ShelfV1, map: () => ({ all: [{ name: '' }], next: null }) })
exactly<Row>()({} as Static<typeof Product>)

// A contract is assignable to its plain type, whatever was chained

export const outputs: Array<Output<Row>> = [output, Product]
export const inputs: Array<Input<Draft>> = [input, NewProduct]
export const named: Output<Row, 'v1' | 'v2' | 'v3'> = Product
// @ts-expect-error another model
export const otherOutput: Output<string> = Product
// @ts-expect-error another model
export const otherInput: Input<string> = NewProduct
// @ts-expect-error an input is no output
export const turned: Output<Draft> = NewProduct

// render and parse

declare const pinned: string
exactly<unknown>()(Product.render('v1', row))
exactly<Draft>()(NewProduct.parse(pinned, {}))
// @ts-expect-error no such version
Product.render('v4', row)
// @ts-expect-error no such version
NewProduct.parse('v4', {})
// @ts-expect-error not the model
Product.render('v1', { name: '' })
// @ts-expect-error only an input parses
Product.parse('v1', {})
// @ts-expect-error only an output renders
NewProduct.render('v1', row)

// Handlers see models

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
const Search = api.input<{ text: string }>('Search')

app.post(
  '/products',
  {
    schema: {
      body: NewProduct,
      querystring: Search,
      response: { 200: Type.Object({ data: Type.Array(Product) }), 201: Product }
    }
  },
  async (request, reply) => {
    exactly<Draft>()(request.body)
    exactly<{ text: string }>()(request.query)
    exactly<Draft>()(request.resolve(NewProduct).parse({}))
    request.resolve(Product).render(row)
    // @ts-expect-error a wire field
    console.log(request.body.title)
    // @ts-expect-error not the model
    request.resolve(Product).render(request.body)
    // @ts-expect-error a wire value
    reply.code(201).send({ title: '', dollars: 1 })
    // @ts-expect-error another model
    reply.code(200).send({ data: [request.body] })
    reply.code(200).send({ data: [row] })
    return reply.code(201).send(row)
  }
)

app.get('/products/1', { schema: { response: { 200: Product } } }, async () => row)
// @ts-expect-error a wire value
app.get('/products/2', { schema: { response: { 200: Product } } }, async () => ({ name: '' }))

// A function that is generic in a TypeBox schema can define a version

export function defineOutput<Schema extends TSchema>(
  schema: Schema,
  map: (row: Row) => Static<Schema>
): Output<Row> {
  return api.output<Row>('Generic').version('v1', { schema, map })
}
export function defineInput<Schema extends TSchema>(
  schema: Schema,
  map: (wire: Static<Schema>) => Draft
): Input<Draft> {
  return api.input<Draft>('Generic').version('v1', { schema, map })
}
export const asUnsafe: TUnsafe<Row> = Product
