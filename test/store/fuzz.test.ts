import t from 'tap'
import assert from 'node:assert/strict'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import fc from 'fast-check'
import { toPointer } from '../../lib/contracts/schema/json-schema.js'
import { damagedText, damagedValue, fitting, hostileText } from '../support/arbitraries.js'
import { eachDatabase } from '../support/databases.js'
import { createStore } from '../support/store.js'

// For a longer run: FUZZ_RUNS=5000 FUZZ_SEED=7 npx tap test/store/fuzz.test.ts
const RUNS = Number(process.env.FUZZ_RUNS ?? 60)
const SEED = Number(process.env.FUZZ_SEED ?? 20261221)

const ACCEPT = fc.oneof(
  fc
    .constantFrom(
      '*/*',
      'application/json',
      'text/html, application/json;q=0.9; version="v1"',
      'application/vnd.shop.v2+json;q=0'
    )
    .chain(damagedText),
  fc.string({ maxLength: 30 })
)

// No schema can list the paths that `fields` takes. Every resource of the store has an id.
const FIELDS = fc.constant(['id'])

/** An object is sent in OpenAPI's deepObject style. */
function toPairs([name, value]) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    return [[name, String(value)]]
  }
  return Object.entries(value).map(([key, item]) => [`${name}[${key}]`, String(item)])
}

function requestsFor(document, path, method, { parameters = [], requestBody }, cursors) {
  const valuesIn = (place, requiredKeys) =>
    fc.record(
      Object.fromEntries(
        parameters
          .filter((parameter) => parameter.in === place && parameter.name !== 'cursor')
          .map(({ name, schema }) => [name, name === 'fields' ? FIELDS : fitting(document, schema)])
      ),
      { requiredKeys }
    )
  const names = parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => name)
  const schema = requestBody?.content['application/json'].schema
  const valid = fc.record({
    path: valuesIn('path', undefined),
    // Few parameters at a time, or every list would be empty.
    query: valuesIn('query', []).chain((query) =>
      fc.shuffledSubarray(Object.entries(query), {
        maxLength: Math.min(3, Object.keys(query).length)
      })
    ),
    body: schema === undefined ? fc.constant(undefined) : fitting(document, schema),
    accept: ACCEPT
  })

  const damaged = valid.chain((request) =>
    fc
      .oneof(
        fc
          .tuple(
            fc.oneof(
              hostileText,
              fc.constantFrom('x', ...names),
              fc.constantFrom('x', ...names).chain(damagedText)
            ),
            hostileText
          )
          .map((pair) => ({ query: [...request.query, pair] })),
        ...(path.includes('{id}')
          ? [
              hostileText
                .filter((id) => id.length > 0 && id.length <= 25 && !/^\.+$/.test(id))
                .map((id) => ({ path: { id } }))
            ]
          : []),
        ...(cursors.length > 0
          ? [
              fc.constantFrom(...cursors).chain(([order, cursor]) =>
                fc.oneof(fc.constant(cursor), damagedText(cursor)).map((text) => ({
                  query: [
                    ['order_by', order],
                    ['cursor', text]
                  ]
                }))
              )
            ]
          : []),
        ...(schema === undefined
          ? []
          : [
              damagedValue(request.body).map((body) => ({ body })),
              damagedText(JSON.stringify(request.body)).map((text) => ({ text }))
            ])
      )
      .map((change) => ({ ...request, ...change, isDamaged: true }))
  )

  return fc.oneof(valid, damaged).map(({ path: values, query, body, text, accept, isDamaged }) => ({
    isDamaged,
    method,
    url: `${path.replace(/{(\w+)}/g, (_, name) => encodeURIComponent(values[name]))}?${new URLSearchParams(query.flatMap(toPairs))}`,
    headers: { accept, ...(schema === undefined ? {} : { 'content-type': 'application/json' }) },
    payload: text ?? JSON.stringify(body)
  }))
}

async function cursorsOf(app, path, { parameters = [] }) {
  const orders = parameters.find(({ name }) => name === 'order_by')?.schema.items.enum ?? []
  const pages = await Promise.all(
    orders.map(async (order) => [
      order,
      (await app.inject(`${path}?count=1&order_by=${order}`)).json().meta.next_cursor
    ])
  )
  return pages.filter(([, cursor]) => cursor !== null)
}

eachDatabase(t, async (t, { url }) => {
  await t.test("no request gets a 500, and every reply fits its version's document", async (t) => {
    const app = await createStore(t, url)
    for (const name of ['1', '2']) {
      await app.inject({ method: 'POST', url: '/v2/products', payload: { name, price: 1 } })
      await app.inject({
        method: 'POST',
        url: '/v1/accounts',
        payload: { phone_number: name, name, surname: name }
      })
    }

    for (const version of ['v1', 'v2', 'v3']) {
      const document = app.laniakea.openapi(version)
      const createAjv = () =>
        addFormats(new Ajv2020({ strict: false })).addSchema(document, 'document')
      const forWholeReplies = createAjv()
      // As the document says, `fields` can leave out a required field.
      const forChosenFields = createAjv().removeKeyword('required')
      for (const [path, methods] of Object.entries(document.paths)) {
        for (const [method, operation] of Object.entries(methods)) {
          const statuses = new Set()
          // v3 takes the bodies of v2, so it needs other ones: a known phone number is a 409.
          await fc.assert(
            fc.asyncProperty(
              requestsFor(document, path, method, operation, await cursorsOf(app, path, operation)),
              async ({ isDamaged, ...request }) => {
                const reply = await app.inject(request)
                const { statusCode } = reply
                statuses.add(statusCode)
                assert.ok(statusCode < 500, reply.body)
                // No schema can say that a sorter may be named only once.
                if (!isDamaged && !reply.body.includes('both directions')) {
                  assert.notEqual(
                    statusCode,
                    400,
                    `A request that fits the document was refused: ${reply.body}`
                  )
                }

                if (statusCode === 204) return assert.ok('204' in operation.responses)

                const status = [String(statusCode), `${String(statusCode)[0]}XX`, 'default'].find(
                  (key) => key in operation.responses
                )
                const {
                  $ref = `#${encodeURI(toPointer(['paths', path, method, 'responses', status]))}`
                } = operation.responses[status]
                const choosesFields = statusCode === 200 && /[?&]fields=[^&]/.test(request.url)
                const ajv = choosesFields ? forChosenFields : forWholeReplies
                const validate = ajv.getSchema(
                  `document${$ref}${toPointer(['content', reply.headers['content-type'].split(';')[0], 'schema'])}`
                )
                assert.ok(
                  validate(reply.json()),
                  `${ajv.errorsText(validate.errors)}: ${reply.body}`
                )
              }
            ),
            { seed: version === 'v3' ? SEED + 1 : SEED, numRuns: RUNS }
          )
          t.ok(
            statuses.has(400) && [...statuses].some((status) => status < 300 || status === 404),
            `${method} ${path}: ${[...statuses].sort()}`
          )
        }
      }
    }
  })
})
