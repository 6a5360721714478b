import t from 'tap'
import {
  carrying,
  compare,
  integer,
  lines,
  list,
  object,
  ref,
  text,
  worst
} from '../../documents.js'

const between = (side, before, after) => compare(carrying(side, before), carrying(side, after))
const required = (fields) => object(fields, Object.keys(fields))
const anyOf = (...options) => ({ anyOf: options })
const oneOf = (...options) => ({ oneOf: options })
const isBreaking = ({ severity }) => severity === 'breaking'
const nullable = (schema) => anyOf(schema, { type: 'null' })

t.test('a field of a reply is held to the branch that knew it, though another fits', async (t) => {
  const parcel = (weight) => anyOf(required({ name: text }), required({ name: text, weight }))
  t.same(lines(between('reply', parcel(integer), parcel(text))), [
    'breaking | reply 200 | weight | changed its type from integer to string'
  ])
  t.same(lines(between('reply', parcel(integer), parcel(nullable(integer)))), [
    'breaking | reply 200 | weight | can now be null'
  ])
  t.same(lines(between('reply', parcel({ enum: [1] }), parcel({ enum: [1, 2] }))), [
    'warning | reply 200 | weight | can now be 2'
  ])

  for (const wrap of [list, (schema) => required({ box: schema })]) {
    const nested = (weight) => ({ anyOf: parcel(weight).anyOf.map((branch) => wrap(branch)) })
    t.equal(worst(between('reply', nested(integer), nested(text))), 'breaking')
  }
})

t.test('a reply may add a field that only an unrelated branch has', async (t) => {
  const phone = required({ phone: text, rank: integer })
  const before = anyOf(required({ email: text }), phone)
  const after = anyOf(required({ email: text, rank: text }), phone)
  t.same(lines(between('reply', before, after)), ['compatible | reply 200 | rank | is new'])
})

t.test('a change deep inside one branch is one finding', async (t) => {
  const event = (ticket) =>
    anyOf(required({ action: text }), required({ action: text, ticket: required(ticket) }))
  const [full, less] = [event({ id: integer, owner: text }), event({ id: integer })]
  t.same(lines(between('reply', full, less)), ['breaking | reply 200 | ticket.owner | was removed'])
  t.same(lines(between('request', full, less)), ['breaking | body | ticket.owner | was removed'])
  t.same(lines(between('reply', less, full)), ['compatible | reply 200 | ticket.owner | is new'])
})

t.test('a value of a reply that takes the place of another is breaking', async (t) => {
  const verdict = (before, after) => worst(between('reply', before, after))
  t.equal(verdict({ const: 'paid' }, { const: 'settled' }), 'breaking')
  t.equal(verdict({ enum: ['open', 'paid'] }, { enum: ['open', 'settled'] }), 'breaking')
  t.equal(verdict(nullable({ const: 1 }), nullable({ const: 2 })), 'breaking')
  t.equal(verdict({ const: true }, { const: false }), 'breaking')
  t.equal(verdict({ const: 'paid' }, { enum: ['paid', 'settled'] }), 'warning')
})

t.test('a oneOf that every old value fits twice is breaking', async (t) => {
  const fields = { email: text, phone: text }
  const either = object(fields, [], oneOf({ required: ['email'] }, { required: ['phone'] }))
  for (const after of [
    either,
    nullable(either),
    oneOf(object(fields, ['email']), object(fields, ['phone']))
  ]) {
    t.match(between('request', required(fields), after).find(isBreaking), {
      reason: 'no longer accepts the object with email, phone, which fits two branches of oneOf'
    })
  }
  t.equal(
    worst(between('request', { enum: ['a', 'b'] }, oneOf({ enum: ['a', 'b'] }, { const: 'b' }))),
    'breaking'
  )
  t.equal(
    worst(between('request', object(fields, ['email']), either)),
    'warning',
    'some still pass'
  )
})

t.test('a oneOf is a warning where its options may newly overlap', async (t) => {
  const closed = (fields) => object(fields, [], { additionalProperties: false })
  const other = { ...closed({ b: text }), required: ['b'] }
  const verdict = (before, after) => worst(between('request', before, after))
  t.equal(verdict(oneOf(closed({ a: text }), other), oneOf(object({ a: text }), other)), 'warning')
})

t.test('a body may become nullable, however that is spelt', async (t) => {
  const body = anyOf(required({ a: text }), required({ b: text }))
  const plain = required({ a: text })
  for (const [before, after] of [
    [body, oneOf(body, { type: 'null' })],
    [oneOf(...body.anyOf), nullable(oneOf(...body.anyOf))],
    [plain, { ...plain, nullable: true }],
    [plain, { ...plain, type: ['object', 'null'] }]
  ]) {
    t.same(lines(between('request', before, after)), ['compatible | body | can now be null'])
  }
})

t.test('700 schemas that refer to each other through unions are compared', async (t) => {
  const count = 700
  function web(prefix, lastId) {
    const link = (index) => ref(`${prefix}${index % count}`)
    const node = (index) =>
      required({
        id: index === count - 1 ? lastId : text,
        owner: anyOf(text, link(index + 1), link(index + 2)),
        parent: anyOf(text, link(index * 7 + 3))
      })
    const schemas = Array.from({ length: count }, (_, index) => [`${prefix}${index}`, node(index)])
    return carrying('request', link(0), Object.fromEntries(schemas))
  }
  t.same(compare(web('A', integer), web('B', integer)), [])
  const findings = compare(web('A', integer), web('A', { type: 'boolean' }))
  t.ok(findings.length >= 1 && findings.length <= 5)
  t.ok(findings.every(({ severity, field }) => severity === 'breaking' && field.endsWith('.id')))
})

t.test('unions that are options of each other are not multiplied out', async (t) => {
  function chain(last) {
    const schemas = { U60: last, U61: { type: 'null' } }
    for (let index = 0; index < 60; index++) {
      schemas[`U${index}`] = anyOf(ref(`U${index + 1}`), ref(`U${index + 2}`))
    }
    return carrying('reply', ref('U0'), schemas)
  }
  t.same(lines(compare(chain(text), chain(integer))), [
    'breaking | reply 200 | changed its type from string to integer'
  ])
})

t.test('closed options of a oneOf that require other fields cannot overlap', async (t) => {
  const closed = (fields) => ({ ...required(fields), additionalProperties: false })
  const byEmail = closed({ email: text })
  t.same(lines(between('request', byEmail, oneOf(byEmail, closed({ phone: text })))), [
    'compatible | body | now accepts the object with phone'
  ])
})

t.test('null is refused where it fits two options of a oneOf', async (t) => {
  const gainsNull = [oneOf(nullable(text), integer), oneOf(nullable(text), nullable(integer))]
  t.equal(worst(between('request', ...gainsNull)), 'breaking')

  const either = oneOf({ type: ['string', 'null'] }, { type: ['integer', 'null'] })
  t.same(lines(between('request', nullable(either), either)), [
    'breaking | body | can no longer be null'
  ])
})
