import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import Type from 'typebox'

const api = defineApi({ versions: ['v1', 'v2'] }) // oldest first

const v1Fields = { title: Type.String(), dollars: Type.Number() }
const v2Fields = { name: Type.String(), cents: Type.Integer() }

const NewProduct = api
  .input<{ name: string; cents: number }>('NewProduct')
  .version('v2', { schema: Type.Object(v2Fields) })
  .version('v1', {
    schema: Type.Object(v1Fields),
    migrate: (v1) => ({ name: v1.title, cents: Math.round(v1.dollars * 100) })
  })

const Product = api
  .output<{ id: number; name: string; cents: number }>('Product')
  .version('v2', { schema: Type.Object({ id: Type.Integer(), ...v2Fields }) })
  .version('v1', {
    schema: Type.Object({ id: Type.Integer(), ...v1Fields }),
    migrate: (v2) => ({ id: v2.id, title: v2.name, dollars: v2.cents / 100 })
  })

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
await app.register(laniakea, { api })

let lastId = 0
const schema = { body: NewProduct, response: { 201: Product } }

app.post('/products', { schema }, async (request, reply) => {
  const { name, cents } = request.body // the same in every version
  return reply.code(201).send({ id: ++lastId, name, cents })
})

console.log(await app.listen({ port: Number(process.env.PORT ?? 3000) }))
