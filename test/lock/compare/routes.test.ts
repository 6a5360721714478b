import t from 'tap'
import { compare, documentOf, integer, json, lines, list, object, text } from '../documents.js'

const between = (before, after, options = {}) =>
  lines(compare(documentOf(before, options), documentOf(after, options)))
const query = (name, schema, rest = {}) => ({
  parameters: [{ name, in: 'query', required: false, schema, ...rest }]
})
const replies = (...statuses) => ({
  responses: Object.fromEntries(statuses.map((status) => [status, json(text)]))
})

t.test('a route is known by its method and the shape of its path', async (t) => {
  t.same(compare(documentOf({}), documentOf({}, { path: '/v1/items' })), [
    { route: 'POST /v1/things', severity: 'breaking', kind: 'existence', reason: 'was removed' },
    { route: 'POST /v1/items', severity: 'compatible', kind: 'existence', reason: 'is new' }
  ])
  const at = (path, schemas) =>
    documentOf(
      {
        parameters: Object.entries(schemas).map(([name, schema]) => ({
          name,
          in: 'path',
          required: true,
          schema
        }))
      },
      { path }
    )
  t.same(
    compare(at('/a/{x}/{y}', { x: integer, y: text }), at('/a/{y}/{z}', { z: text, y: integer })),
    [],
    'renamed path parameters'
  )
  t.match(
    lines(
      compare(at('/a/{id}', { id: integer }), at('/a/{id}', { id: { ...text, format: 'uuid' } }))
    ),
    ['breaking | path | id | changed its type from integer to string']
  )

  const twins = {
    ...documentOf({}),
    paths: { ...at('/a/{id}', { id: integer }).paths, ...at('/a/{slug}', { slug: text }).paths }
  }
  t.match(compare(twins, at('/a/{id}', { id: integer })), [
    { route: 'POST /a/{slug}', severity: 'breaking' }
  ])
  t.match(between({ operationId: 'a' }, { operationId: 'b' }), [
    /^warning \| changed its operationId from a to b/
  ])
  t.same(
    between(
      {},
      { operationId: 'a', summary: 'A', tags: ['a'], deprecated: true, 'x-sunset': '2030-01-01' }
    ),
    []
  )
})

t.test('parameters, and so filters, sorters and inclusions', async (t) => {
  const names = (...values) => list({ ...text, enum: values })
  t.same(between(query('duration_ms[gte]', integer), {}), [
    'breaking | query | duration_ms[gte] | was removed'
  ])
  t.same(between({}, query('search', text)), ['compatible | query | search | is new'])
  t.same(between({}, query('search', text, { required: true })), [
    'breaking | query | search | is new and required'
  ])
  t.same(between(query('search', text), query('search', text, { required: true })), [
    'breaking | query | search | is now required'
  ])
  t.same(
    between(query('with', names('album', 'genre')), query('with', names('album', 'category'))),
    [
      'breaking | query | with | no longer accepts "genre"',
      'compatible | query | with | now accepts "category"'
    ]
  )
  t.same(
    between(
      query('per_page', { ...integer, default: 25, maximum: 100 }),
      query('per_page', { ...integer, default: 10, maximum: 50 })
    ),
    [
      'breaking | query | per_page | changed its default from 25 to 10',
      'breaking | query | per_page | changed its maximum from 100 to 50'
    ]
  )
  t.same(
    between(query('X-Key', text, { in: 'header' }), query('x-key', text, { in: 'header' })),
    []
  )
  t.same(between(query('key', text), query('key', text, { in: 'header' })), [
    'breaking | query | key | was removed',
    'compatible | header | key | is new'
  ])
})

t.test('a parameter is judged as the text that it is', async (t) => {
  t.same(between(query('id', integer), query('id', text)), [
    'compatible | query | id | changed its type from integer to string'
  ])
  t.same(between(query('id', text), query('id', integer)), [
    'breaking | query | id | changed its type from string to integer'
  ])
  t.same(
    between(
      query('id', { ...integer, default: 1 }),
      query('id', list(integer, { default: [1] }), { explode: false })
    ),
    ['compatible | query | id | now takes a list']
  )
  t.match(between(query('id', integer), query('id', list({ ...integer, minimum: 1 }))), [
    /compatible/,
    /breaking .* now has minimum 1/
  ])
  t.match(between(query('id', integer), query('id', list(integer, { minItems: 2 }))), [/^breaking/])
  t.match(between(query('id', integer), query('id', list(integer, { maxItems: 0 }))), [/^breaking/])
  t.match(between(query('id', list(integer)), query('id', integer)), [/^breaking/])
  t.same(between(query('id', list(integer)), query('id', list(integer), { explode: false })), [
    'breaking | query | id | changed its encoding from form (exploded) to form'
  ])
  t.same(
    between(
      query('id', list(integer)),
      query('id', list(integer), { style: 'form', explode: true })
    ),
    []
  )
  t.same(
    between(
      query('q', undefined, json(object({ a: text }))),
      query('q', undefined, json(object({})))
    ),
    ['breaking | query | q.a | was removed']
  )
  t.match(between(query('q', text), query('q', undefined, json(text))), [/^breaking .* encoding/])
})

t.test('bodies and media types', async (t) => {
  const body = (required, ...types) => ({
    requestBody: {
      required,
      content: Object.fromEntries(types.map((type) => [type, { schema: text }]))
    }
  })
  t.same(between({}, body(true, 'a/a')), ['breaking | body | is new and required'])
  t.same(between({}, body(false, 'a/a')), ['compatible | body | is new'])
  t.same(between(body(true, 'a/a'), {}), ['breaking | body | was removed'])
  t.same(between(body(false, 'a/a'), body(true, 'a/a')), ['breaking | body | is now required'])
  t.same(between(body(true, 'a/a'), body(true, 'a/a', 'b/b')), [
    'compatible | body | can now be b/b'
  ])
  t.same(between(body(true, 'a/a', 'b/b'), body(true, 'a/a')), [
    'breaking | body | can no longer be b/b'
  ])
  t.same(between(body(true, 'a/a'), body(true, 'b/b')), [
    'breaking | body | changed its media type from a/a to b/b'
  ])
  t.same(between(replies(200), { responses: { 200: {} } }), [
    'breaking | reply 200 | no longer has a body'
  ])
  t.same(between({ responses: { 200: {} } }, replies(200)), [
    'compatible | reply 200 | now has a body'
  ])
})

t.test('statuses', async (t) => {
  t.match(between(replies(201), replies(200)), [
    /^breaking \| reply 200 \| is a new status/,
    'breaking | reply 201 | was removed'
  ])
  t.same(between(replies(200, 201), replies(200)), ['breaking | reply 201 | was removed'])
  t.same(between(replies(200, 201, 'default'), replies(200, 'default')), [
    'breaking | reply 201 | was removed'
  ])
  t.same(
    between(replies(201), replies('2XX')).filter((line) => line.includes('201')),
    ['breaking | reply 201 | was removed']
  )
  t.match(between(replies(200), replies(200, 409)), [/^warning \| reply 409 \| is a new status/])
  t.match(between(replies(200, 409), replies(200)), [/^warning \| reply 409 \| was removed/])
  t.match(between(replies(409, '4XX'), replies('4XX')), [
    /^warning \| reply 409 \| is no longer declared/
  ])
  t.same(between(replies('4XX'), replies(409, '4XX')), ['compatible | reply 409 | is now declared'])
  t.same(between(replies('2XX'), replies(201)), ['compatible | reply 201 | is now declared'])
  t.match(between(replies('4XX'), { responses: { '4XX': json(text), 409: json(integer) } }), [
    /now declared/,
    /^breaking \| reply 409 \| changed its type/
  ])
})

t.test('the headers of a reply', async (t) => {
  const headers = (schemas) => ({
    responses: {
      201: {
        headers: Object.fromEntries(
          Object.entries(schemas).map(([name, schema]) => [name, { schema }])
        )
      }
    }
  })
  t.same(between(headers({ Location: text }), headers({})), [
    'breaking | reply 201 header | location | was removed'
  ])
  t.same(between(headers({}), headers({ Location: text })), [
    'compatible | reply 201 header | location | is new'
  ])
  t.same(between(headers({ Count: integer }), headers({ count: text })), [
    'breaking | reply 201 header | count | changed its type from integer to string'
  ])
  t.same(between(headers({ Sunset: text }), headers({ Deprecation: text })), [])
})

t.test('whoever was let in must still be', async (t) => {
  const securitySchemes = {
    jwt: { type: 'http', scheme: 'bearer' },
    token: { type: 'http', scheme: 'Bearer' },
    key: { type: 'apiKey', in: 'header', name: 'X-Key' },
    oauth: { type: 'oauth2' }
  }
  const secured = (before, after) =>
    between({ security: before }, { security: after }, { securitySchemes })
  t.same(secured(undefined, [{ jwt: [] }]), [
    'breaking | can no longer be called with no credentials; it takes bearer authentication'
  ])
  t.same(secured([{ jwt: [] }], []), ['compatible | can now be called with no credentials'])
  t.same(secured([{ jwt: [] }], [{ token: [] }]), [], 'a renamed scheme')
  t.same(secured([{ jwt: [] }], [{ jwt: [] }, { key: [] }]), [
    'compatible | can now be called with a key in the header x-key'
  ])
  t.match(secured([{ jwt: [] }], [{ jwt: [], key: [] }]), [/^breaking/])
  t.match(secured([{ oauth: ['read'] }], [{ oauth: ['read', 'write'] }]), [
    /^breaking .* oauth2 \(read, write\)/
  ])
  t.match(compare(documentOf({}), documentOf({}, { securitySchemes, security: [{ key: [] }] })), [
    { severity: 'breaking', kind: 'security' }
  ])
})
