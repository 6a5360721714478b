import t from 'tap'
import Fastify from 'fastify'
import laniakea, { defineApi } from '../../index.js'
import { changesBetween } from './apps.js'
import { integer, object, text } from './documents.js'

/** `declare` gives the schema of the app's one route. */
async function appWith({ plugin = {}, aliases = {}, declare = (_api) => ({}) } = {}) {
  const api = defineApi({ versions: ['v1'], default: 'v1', aliases })
  const app = Fastify()
  await app.register(laniakea, { api, ...plugin })
  const schema = { body: object({ name: text }), response: { 200: text }, ...declare(api) }
  app.post('/things', { version: true, schema }, async () => 'ok')
  await app.ready()
  return app
}

const between = async (before, after) => changesBetween(await appWith(before), await appWith(after))
const selecting = (select) => ({ plugin: { select } })

t.test('an option that clients see cannot be taken away', async (t) => {
  const custom = { read: () => undefined, vary: [] }
  for (const [before, ...reasons] of [
    [{ plugin: { compat: { until: 'v1' } } }, /no longer under compat/],
    [{ plugin: { validation: { v1: { status: 422 } } } }, /with 400 in place of 422/],
    [{ plugin: { publicPrefix: '/shop' } }, /no longer has its publicPrefix/],
    [{ plugin: { reportVersions: true } }, /no longer sends Api-Supported-Versions/],
    [selecting({ path: 'optional' }), /no longer the default/],
    [selecting({ path: true, custom }), /selected by custom source/, /no longer the default/],
    [{ aliases: { stable: 'v1' } }, /no longer has the alias stable/]
  ]) {
    const changes = await between(before, {})
    t.match(
      changes.filter((line) => line.startsWith('breaking')),
      { length: reasons.length, ...reasons }
    )
  }
})

t.test('a further way to select a version is one compatible change', async (t) => {
  for (const [before, added, way] of [
    [{ header: 'v' }, { path: true }, 'path'],
    [{ query: 'v' }, { header: 'x-v' }, 'header x-v'],
    [{ mediaType: true }, { query: 'v' }, 'query parameter v']
  ]) {
    t.same(await between(selecting(before), selecting({ ...before, ...added })), [
      `compatible | can now be selected by ${way}`
    ])
  }
})

t.test('a route is still compared where the ways to select it change', async (t) => {
  const after = {
    ...selecting({ header: 'v', path: true }),
    declare: () => ({ response: { 200: integer } })
  }
  t.same(await between(selecting({ header: 'v' }), after), [
    'compatible | can now be selected by path',
    'breaking | reply 200 | changed its type from string to integer'
  ])
})

t.test("an output's headers and status, a webhook and a default are held", async (t) => {
  const replying = (options) => ({
    declare: (api) => ({
      response: { 201: api.output('Thing').version('v1', { schema: text, ...options }) }
    })
  })
  const headers = { 'x-count': { schema: integer, map: () => 1 } }
  t.same(await between(replying({ headers }), replying({})), [
    'breaking | reply 201 header | x-count | was removed'
  ])
  t.match(await between(replying({ status: { 201: 200 } }), replying({})), [
    'breaking | reply 200 | was removed'
  ])

  const withWebhook = {
    declare(api) {
      api.webhook('paid', object({ id: integer }))
    }
  }
  t.same(await between(withWebhook, {}), ['breaking | was removed'])

  const schema = object({ name: { ...text, default: 'a' } })
  const patching = (defaults) => ({
    declare: (api) => ({ body: api.input('Changes', { defaults }).version('v1', { schema }) })
  })
  t.same(await between(patching(true), patching(false)), [
    'breaking | body | name | no longer has the default "a"'
  ])
})

t.test('a short form beside a description is held to its fields', async (t) => {
  const replying = (field) => ({
    declare: () => ({ response: { 200: { description: 'Fine.', [field]: integer } } })
  })
  t.same(await between(replying('total'), replying('total')), [])
  t.same(await between(replying('total'), replying('sum')), [
    'breaking | reply 200 | total | was removed',
    'compatible | reply 200 | sum | is new'
  ])
})

t.test('a reply that moves to another status is still compared', async (t) => {
  const replying = (status, field) => ({
    declare: () => ({ response: { [status]: object({ [field]: text }) } })
  })
  t.same((await between(replying(200, 'summary'), replying(201, 'title'))).slice(2), [
    'breaking | reply 201 | summary | was removed',
    'compatible | reply 201 | title | is new'
  ])
})
