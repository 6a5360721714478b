import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { defineRepositories, defineResource } from '../../../lib/resources/index.js'
import { assertValid } from '../../openapi/support.js'
import { createApp } from '../../support/app.js'
import { appWith, between, changesBetween, echo } from '../apps.js'

const [text, integer] = [Type.String(), Type.Integer()]
const maybe = Type.Optional(text)
const query = (before, after) =>
  between({ schema: { querystring: before } }, { schema: { querystring: after } })
const strict = (fields) => Type.Object(fields, { additionalProperties: false })
const place = (fields) =>
  Type.Union([Type.Object({ id: text }), Type.Object({ lat: text, lng: text, ...fields })])

t.test('what becomes of undeclared parameters is locked', async (t) => {
  const plain = Type.Object({ n: maybe })
  t.same(await query(plain, strict({ n: maybe })), [
    'breaking | query | now refuses undeclared fields'
  ])
  t.same(await query(strict({ n: maybe }), plain), [
    'compatible | query | now ignores undeclared fields'
  ])
  t.same(await query(plain, { allOf: [{ ...strict({ n: maybe }), $id: 'Query' }] }), [
    'breaking | query | now refuses undeclared fields'
  ])
  t.same(await query(Type.Object({ n: maybe }, { additionalProperties: text }), plain), [
    'breaking | query | * | was removed'
  ])
  t.same(await query(Type.Record(text, text), Type.Record(text, integer)), [
    'breaking | query | * | changed its type from string to integer'
  ])
  t.same(
    await query(
      Type.Record(text, text),
      Type.Object({ n: Type.Optional(integer) }, { additionalProperties: text })
    ),
    [
      'compatible | query | n | is new',
      'breaking | query | n | changed its type from string to integer'
    ]
  )
})

t.test('the branches of a query are locked', async (t) => {
  t.same(await query(place({ radius: maybe }), place({ radius: text })), [
    'breaking | query | radius | is now required'
  ])
  t.same(await query(place({ radius: text }), place({ radius: maybe })), [
    'compatible | query | radius | is now optional'
  ])
  t.same(await query(place({}), place({ radius: maybe })), ['compatible | query | radius | is new'])
  t.same(await query(place({}), place({})), [])
  const pair = (rules) => Type.Object({ x: maybe, y: maybe }, rules)
  t.match(await query(pair({}), pair({ anyOf: [{ required: ['x'] }, { required: ['y'] }] })), [
    /^compatible/,
    'breaking | query | x | is now required'
  ])
})

t.test('a rule between parameters that cannot be judged is a warning', async (t) => {
  const range = (rules) => Type.Object({ from: maybe, to: maybe }, rules)
  t.same(await query(range({}), range({ dependencies: { from: ['to'] } })), [
    'warning | query | changed its "dependentRequired", which cannot be judged'
  ])
})

t.test('a parameter of a strict query is reported once, and judged as text', async (t) => {
  t.same(await query(strict({ id: integer, 'a[gte]': maybe }), strict({ id: text, b: maybe })), [
    'compatible | query | id | changed its type from integer to string',
    'breaking | query | a[gte] | was removed',
    'compatible | query | b | is new'
  ])
})

t.test('the rules of headers and of path parameters are locked too', async (t) => {
  const headers = (rules) => ({
    schema: { headers: Type.Object({ 'x-a': maybe, 'x-b': maybe }, rules) }
  })
  t.match(await between(headers({}), headers({ dependencies: { 'x-a': ['x-b'] } })), [
    /^warning \| header/
  ])
  const path = (params) => ({ url: '/a/:kind/:id', schema: { params } })
  const kinds = (a, b) =>
    path(
      Type.Union([
        Type.Object({ kind: Type.Literal('a'), id: a }),
        Type.Object({ kind: Type.Literal('b'), id: b })
      ])
    )
  const short = Type.String({ maxLength: 3 })
  t.match(
    (await between(kinds(text, short), kinds(short, text))).join('\n'),
    'breaking | path | (kind="a").id | now has maxLength 3'
  )
  t.same(
    await between(
      path(Type.Object({ kind: text, id: text })),
      path(strict({ kind: text, id: text }))
    ),
    [],
    'a path has no other parameters to refuse'
  )
})

t.test('the published document holds nothing that is only for the lock', async (t) => {
  const document = (await appWith({ schema: { querystring: place({}) } })).laniakea.openapi('v1')
  t.notMatch(JSON.stringify(document), 'x-lock')
  await assertValid(t, document)
})

t.test('whether a resource refuses unknown parameters is locked', async (t) => {
  async function serve(unknown) {
    const api = defineApi({ versions: ['v1'] })
    const { row } = defineRepositories()({ row: { key: 'id' } })
    const Rows = defineResource(api, 'Rows', {
      repository: row,
      output: Type.Object({}),
      database: () => undefined,
      unknown
    }).version('v1', {})
    const app = await createApp(t, { api })
    return app.get('/rows', { schema: Rows.schemas.page }, echo).ready()
  }
  t.same(changesBetween(await serve('ignore'), await serve('refuse')), [
    'breaking | query | now refuses undeclared fields'
  ])
})

t.test('the items of a list parameter are text too', async (t) => {
  const ids = (before, after) => query(Type.Object({ ids: before }), Type.Object({ ids: after }))
  const widened = 'compatible | query | ids | changed its type from integer to string'
  t.same(await ids(Type.Array(integer), Type.Array(text)), [widened])
  t.same(await ids(integer, Type.Array(text)), [
    'compatible | query | ids | now takes a list',
    widened
  ])
  t.same(await ids(Type.Array(integer), Type.Array(text, { maxItems: 2 })), [
    'breaking | query | ids | now has maxItems 2',
    widened
  ])
  t.match(await ids(Type.Array(integer), Type.Array(Type.String({ format: 'uuid' }))), [
    /^breaking/
  ])
  t.match(await ids(Type.Array(text), Type.Array(integer)), [/^breaking/])
})
