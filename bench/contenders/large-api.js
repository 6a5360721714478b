// Writes one API as two TypeScript programs: 200 routes with a contract each, and a plain route for each of their 600 shapes.
// Even routes take an input and odd ones give an output. No two schemas are equal, so neither side can share compiled code.

const VERSIONS = Array.from({ length: 100 }, (_, index) => `v${index + 1}`)

const ROUTES = Array.from({ length: 200 }, (_, n) => ({
  n,
  isInput: n % 2 === 0,
  shapes: [0, 1 + (n % 49), 50 + (n % 50)].map((position, shape) => ({
    version: VERSIONS[position],
    label: `${['title', 'label', 'name'][shape]}${n}`
  }))
}))

/** One request for each shape of each route. */
export const REQUESTS = ROUTES.flatMap(({ n, isInput, shapes }) =>
  shapes.map(({ version, label }) => ({
    url: `/${version}/things${n}`,
    ...(isInput && {
      method: 'POST',
      payload: { id: n, [label]: 'Thing', price: 2.5, tags: ['a'], size: { width: 1, height: 2 } }
    })
  }))
)

const schema = ({ label }) => `Type.Object({
  id: Type.Integer(), ${label}: Type.String({ maxLength: 255 }), price: Type.Number({ minimum: 0 }), note: Type.Optional(Type.String()),
  tags: Type.Array(Type.String()), size: Type.Object({ width: Type.Integer(), height: Type.Integer() })
})`
const toModel = ({ n }, { label }) =>
  `({ id: body.id, text${n}: body.${label}, cents: body.price * 100, note: body.note, tags: body.tags, size: body.size })`
const toWire = ({ n }, { label }) =>
  `({ id: model.id, ${label}: model.text${n}, price: model.cents / 100, note: model.note, tags: model.tags, size: model.size })`

function declareModel({ n, isInput }) {
  return `interface Model${n} { id: number, text${n}: string, cents: number, note?: string, tags: string[], size: { width: number, height: number } }
${isInput ? '' : `const model${n}: Model${n} = { id: ${n}, text${n}: 'Thing', cents: 250, tags: ['a'], size: { width: 1, height: 2 } }`}`
}

function versioned(route) {
  const { n, isInput, shapes } = route
  const map = (shape) =>
    isInput ? `(body) => ${toModel(route, shape)}` : `(model) => ${toWire(route, shape)}`
  return `const Thing${n} = api.${isInput ? 'input' : 'output'}<Model${n}>('Thing${n}')
${shapes.map((shape) => `.version('${shape.version}', { schema: ${schema(shape)}, map: ${map(shape)} })`).join('\n')}
${
  isInput
    ? `app.post('/things${n}', { schema: { body: Thing${n} } }, async (request) => ({ saved: request.body.text${n}, cents: request.body.cents }))`
    : `app.get('/things${n}', { schema: { response: { 200: Thing${n} } } }, async () => model${n})`
}`
}

function plain(route) {
  const { n, isInput, shapes } = route
  return shapes
    .map((shape) =>
      isInput
        ? `app.post('/${shape.version}/things${n}', { schema: { body: ${schema(shape)} } }, async ({ body }, reply) => {
  reply.header('api-version', '${shape.version}')
  const model: Model${n} = ${toModel(route, shape)}
  return { saved: model.text${n}, cents: model.cents }
})`
        : `app.get('/${shape.version}/things${n}', { schema: { response: { 200: ${schema(shape)} } } }, async (request, reply) => {
  reply.header('api-version', '${shape.version}')
  const model = model${n}
  return ${toWire(route, shape)}
})`
    )
    .join('\n')
}

function program(setUp, declareRoute) {
  return `import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
export const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
${setUp}
${ROUTES.map((route) => `${declareModel(route)}\n${declareRoute(route)}`).join('\n\n')}
`
}

export const PROGRAMS = {
  laniakea: () =>
    program(
      `import laniakea, { defineApi } from 'fastify-laniakea'
const api = defineApi({ versions: ${JSON.stringify(VERSIONS)} })
await app.register(laniakea, { api })`,
      versioned
    ),
  plain: () => program('', plain)
}
