import t from 'tap'
import {
  carrying,
  compare,
  documentOf,
  integer,
  lines,
  list,
  number,
  object,
  text,
  worst
} from '../../documents.js'

const between = (side, before, after) => compare(carrying(side, before), carrying(side, after))
const request = (before, after) => lines(between('request', before, after))
const reply = (before, after) => lines(between('reply', before, after))

t.test('unevaluatedProperties is judged as additionalProperties is', async (t) => {
  const parts = { allOf: [object({ a: text }), object({ b: text })] }
  const closed = { ...parts, unevaluatedProperties: false }
  t.same(request(parts, closed), ['breaking | body | now refuses undeclared fields'])
  t.same(request(closed, object({ a: text, b: text }, [], { additionalProperties: false })), [])
  t.same(request(closed, { ...closed, properties: { c: text } }), [
    'compatible | body | c | is new'
  ])
  t.same(
    reply(
      { ...parts, unevaluatedProperties: integer },
      { ...parts, unevaluatedProperties: number }
    ),
    ['breaking | reply 200 | * | changed its type from integer to number']
  )
})

t.test('unevaluatedProperties does not see the fields of the schema around it', async (t) => {
  const inner = object({ a: text }, [], { unevaluatedProperties: false })
  const before = object({ a: text, b: text }, [], { additionalProperties: false })
  t.same(request(before, object({ b: text }, [], { allOf: [inner] })), [
    'breaking | body | b | changed its type from string to never'
  ])
})

t.test('unevaluatedProperties beside anyOf is never compatible if it changes', async (t) => {
  const branches = [object({ a: text }), object({ b: text })]
  const before = { anyOf: branches, unevaluatedProperties: false }
  const after = { anyOf: branches.map((branch) => ({ ...branch, additionalProperties: false })) }
  t.equal(worst(between('request', before, after)), 'warning')
  t.same(request(before, before), [])
})

t.test('a closed reply is still held to the additionalProperties of another part', async (t) => {
  for (const keyword of ['additionalProperties', 'unevaluatedProperties']) {
    const closed = object({ size: number }, [], { [keyword]: false })
    const limited = { allOf: [closed, { additionalProperties: integer }] }
    t.equal(worst(between('reply', limited, closed)), 'breaking')
    t.same(reply(closed, limited), [])
    t.same(reply(limited, limited), [])
  }
})

t.test('unevaluatedItems is judged as items is', async (t) => {
  const pair = (rest) => ({ type: 'array', allOf: [{ prefixItems: [text] }], ...rest })
  t.same(request(pair({ unevaluatedItems: number }), pair({ unevaluatedItems: integer })), [
    'breaking | body | [] | changed its type from number to integer'
  ])
  t.same(request(pair({ unevaluatedItems: integer }), list(integer, { prefixItems: [text] })), [])
})

t.test('a writeOnly field is no part of a reply', async (t) => {
  const user = (password) => object({ name: text, ...(password && { password }) }, ['name'])
  const secret = { ...text, writeOnly: true }
  t.same(reply(user(text), user(secret)), ['breaking | reply 200 | password | was removed'])
  t.same(reply(user(secret), user(text)), ['compatible | reply 200 | password | is new'])
  t.same(reply(user(secret), user(undefined)), [])
  t.same(request(user(text), user(secret)), [])
  for (const wrap of [list, (schema) => ({ anyOf: [schema, { type: 'null' }] })]) {
    t.equal(worst(between('reply', user(wrap(text)), user(wrap(secret)))), 'breaking')
  }
  t.same(reply({ additionalProperties: text }, { additionalProperties: secret }), [
    'breaking | reply 200 | * | was removed'
  ])
})

t.test('a readOnly field is not required of a request', async (t) => {
  const user = (id) => object({ ...(id && { id }) }, id ? ['id'] : [])
  const generated = { ...integer, readOnly: true }
  t.same(request(user(undefined), user(generated)), ['compatible | body | id | is new'])
  t.same(request(user(generated), user(integer)), ['breaking | body | id | is now required'])
  t.same(reply(user(integer), user(generated)), [])
})

t.test('a request keeps the whole of a bare object', async (t) => {
  t.same(request({ type: 'object' }, object({})), ['breaking | body | * | was removed'])
  t.same(request({ type: 'object' }, { type: 'object', additionalProperties: true }), [])
})

t.test('a decimal step is compared exactly', async (t) => {
  t.equal(
    worst(between('request', { enum: [19.99] }, { ...number, multipleOf: 0.01 })),
    'compatible'
  )
  const step = (multipleOf) => ({ ...number, multipleOf })
  t.equal(worst(between('request', step(0.3), step(0.1))), 'compatible')
  t.equal(worst(between('request', step(0.25), step(0.1))), 'breaking')
})

t.test('rare ways to refuse an old request are warnings', async (t) => {
  const few = (fields) => object(fields, [], { maxProperties: 1 })
  for (const [before, after] of [
    [few({ a: text }), few({ a: text, b: { ...text, default: '' } })],
    [{ properties: { a: text } }, object({ a: text })],
    [{ enum: ['a', 'b'] }, { enum: ['a', 'b'], not: { const: 'a' } }],
    [{ patternProperties: { '^x': text } }, { patternProperties: { '^x': text, '^xa': false } }]
  ]) {
    t.equal(worst(between('request', before, after)), 'warning', JSON.stringify(after))
  }
})

t.test('a field named $ref is a field', async (t) => {
  t.same(reply(object({ $ref: text }), object({ $ref: integer })), [
    'breaking | reply 200 | $ref | changed its type from string to integer'
  ])
})

t.test('the literals of a parameter are compared as text', async (t) => {
  const query = (schema) => documentOf({ parameters: [{ name: 'n', in: 'query', schema }] })
  const verdict = (before, after) => worst(compare(query(before), query(after)))
  const [numbers, texts] = [
    { enum: [10, 20], default: 10 },
    { enum: ['10', '20'], default: '10' }
  ]
  t.equal(verdict(numbers, texts), 'compatible')
  t.equal(verdict(texts, numbers), 'compatible')
  t.equal(verdict(list(numbers), list(texts)), 'compatible')
  t.equal(verdict({ enum: [10, 20] }, { enum: ['10', '20', 'all'] }), 'compatible')
  t.equal(verdict({ enum: [10, 20] }, { enum: ['10'] }), 'breaking')
  t.equal(verdict({ enum: ['10', 'all'] }, integer), 'breaking')
  t.equal(verdict(integer, { anyOf: [{ type: 'boolean' }, integer] }), 'warning')
  t.equal(verdict(integer, { anyOf: [integer, { type: 'boolean' }] }), 'compatible')
  t.equal(worst(between('request', numbers, texts)), 'breaking', 'but not those of a body')
})
