import { inspect, isDeepStrictEqual } from 'node:util'
import { Ajv } from 'ajv'
import fc from 'fast-check'
import t from 'tap'
import { route, SHARED } from './generated-routes.js'
import { createPair, observe } from './support.js'

const ROUTES_PER_APP = 30

const show = (value) => (value instanceof Error ? value.message : inspect(value))

function createOwnAjv() {
  const ajv = new Ajv({ allErrors: true, strict: false, validateFormats: false })
  return ajv.addSchema(structuredClone(SHARED))
}

const APPS = {
  "Fastify's defaults": {},
  'maps that change nothing': { map: (value) => value },
  "the app's ajv and serializerOpts": {
    server: () => ({
      ajv: { customOptions: { coerceTypes: false, removeAdditional: 'all', allErrors: true } },
      serializerOpts: { rounding: 'ceil' },
      schemaErrorFormatter: (issues, part) =>
        new Error(`${issues.length} in ${part}: ${issues[0].keyword}`)
    })
  },
  'compilers that the app sets': {
    setUp(app) {
      const ajv = createOwnAjv()
      app.setValidatorCompiler(({ schema }) => {
        const validate = ajv.compile(schema)
        return (value) =>
          validate(value) ? { value } : { error: new Error(ajv.errorsText(validate.errors)) }
      })
      app.setSerializerCompiler(
        ({ schema, httpStatus }) =>
          (value) =>
            `${httpStatus} ${schema.type} ${show(value)}`
      )
    }
  },
  'compilers from a factory, and an error handler': {
    server: () => ({
      schemaController: {
        compilersFactory: {
          buildValidator:
            () =>
            ({ schema }) =>
              createOwnAjvOnce().compile(schema)
        }
      }
    }),
    setUp(app) {
      app.setErrorHandler((error, _request, reply) =>
        reply
          .code(error.statusCode ?? 500)
          .send({ nick: error.message, id: error.validation?.length })
      )
    }
  }
}

let ownAjv
const createOwnAjvOnce = () => (ownAjv ??= createOwnAjv())

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]))

function declareRoute(
  app,
  index,
  { parts, replies, attachValidation, requests },
  { input, output }
) {
  const schema = {
    ...mapValues(parts, (build) => build(input)),
    response: mapValues(replies, (build) => build(output))
  }
  app.post(`/r${index}/:id`, { schema, attachValidation }, async (request, reply) => {
    const { params, query, body, headers, validationError } = request
    const seen = [
      { ...params },
      { ...query },
      body,
      headers['x-count'],
      headers['x-key'],
      validationError?.message
    ]
    reply.header('x-seen', encodeURIComponent(JSON.stringify(seen)))

    const { status, type, how, value } = requests[Number(request.id)].reply
    if (how === 'throw') throw Object.assign(new Error('Refused'), { statusCode: 409, id: '5' })
    reply.code(status)
    if (type !== undefined) reply.type(type)
    if (how === 'serializer') reply.serializer(show)
    return how === 'serialize' ? reply.serialize(value) : value
  })
}

function toInjection(routeIndex, caseIndex, { id, query, headers, contentType, body }) {
  return {
    method: 'POST',
    url: `/r${routeIndex}/${id}?${new URLSearchParams(query)}`,
    headers: { ...headers, 'content-type': contentType, 'request-id': String(caseIndex) },
    payload: body
  }
}

let seed = 0
for (const [name, { server = () => ({}), setUp = (_app) => {}, map = undefined }] of Object.entries(
  APPS
)) {
  t.test(`generated routes answer as on plain Fastify, with ${name}`, async (t) => {
    const routes = fc.sample(route, {
      seed: ++seed + Number(process.env.COMPAT_SEED ?? 0),
      numRuns: ROUTES_PER_APP
    })
    const { plain, ours } = await createPair(
      t,
      (app, contracts) => {
        for (const schema of SHARED) app.addSchema(schema)
        setUp(app)
        routes.forEach((generated, index) => declareRoute(app, index, generated, contracts))
      },
      // A header schema may remove any header, but the request's id is read before that.
      { map, server: () => ({ ...server(), requestIdHeader: 'request-id' }) }
    )

    const statuses = new Set()
    for (const [routeIndex, { requests }] of routes.entries()) {
      for (const [caseIndex, request] of requests.entries()) {
        const injection = toInjection(routeIndex, caseIndex, request)
        const expected = await observe(plain, injection)
        const prefix = caseIndex % 2 === 0 ? '' : '/v1'
        const actual = await observe(ours, { ...injection, url: prefix + injection.url })
        statuses.add(expected.status)
        if (!isDeepStrictEqual(actual, expected)) t.strictSame(actual, expected, inspect(injection))
      }
    }
    t.ok(
      [200, 204, 400, 409, 415].every((status) => statuses.has(status)),
      `the requests were good and bad: ${[...statuses]}`
    )
  })
}
