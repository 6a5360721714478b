import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import laniakea, { defineApi } from 'fastify-laniakea'

interface Draft {
  name: string
  cents: number
}

const api = defineApi({ versions: ['v1', 'v2'] }) // oldest first

const NewProduct = api
  .input<Draft>('NewProduct')
  .version('v2', { schema: Type.Object({ name: Type.String(), cents: Type.Integer() }) })
  .version('v1', {
    schema: Type.Object({ title: Type.String(), dollars: Type.Number() }),
    migrate: (v1) => ({ name: v1.title, cents: Math.round(v1.dollars * 100) })
  })

const Product = api
  .output<Draft & { id: number }>('Product')
  .version('v2', {
    schema: Type.Object({ id: Type.Integer(), name: Type.String(), cents: Type.Integer() })
  })
  .version('v1', {
    schema: Type.Object({ id: Type.Integer(), title: Type.String(), dollars: Type.Number() }),
    migrate: (v2) => ({ id: v2.id, title: v2.name, dollars: v2.cents / 100 })
  })

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
await app.register(laniakea, { api })

let lastId = 0

// One handler serves POST /v1/products and POST /v2/products.
app.post(
  '/products',
  {
    schema: { body: NewProduct, response: { 201: Product } }
  },
  async (request, reply) => {
    return reply.code(201).send({ id: ++lastId, ...request.body }) // request.body is a Draft
  }
)

console.log(await app.listen({ port: Number(process.env.PORT ?? 3000) }))
