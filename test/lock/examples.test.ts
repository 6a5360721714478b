import t from 'tap'
import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../index.js'
import { compareWithLock } from '../../lib/lock/check.js'
import { lockOf } from '../../lib/lock/file/build.js'
import { printLock } from '../../lib/lock/file/print.js'
import { snapshotWithExamples } from '../../lib/lock/snapshot/snapshot.js'
import { lines } from './documents.js'

const Dollars = Type.Object({ dollars: Type.Number() })

/** Checks an app against a lock. Also gives the lock that `lock --force` would write. */
async function check(declare, lock = { lockFormat: 1, versions: [] }) {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const app = Fastify()
  await app.register(laniakea, { api })
  app.post('/prices', { version: true, schema: declare(api) }, async () => ({}))
  await app.ready()
  const apis = await snapshotWithExamples(app, lock.versions)
  const { changes } = compareWithLock(lock, apis)
  const inV1 = changes.filter(({ version }) => version === 'v1')
  return { changes: lines(inV1), lock: JSON.parse(printLock(lockOf(apis))) }
}

async function between(before, after) {
  return (await check(after, (await check(before)).lock)).changes
}

function output(definition, model = { cents: 1999 }) {
  return (api) => {
    const Price = api.output('Price').version('v1', { schema: Dollars, ...definition })
    return { response: { 200: model === null ? Price : Price.example('lamp', model) } }
  }
}
const inDollars = output({ map: ({ cents }) => ({ dollars: cents / 100 }) })

function input(factor, sent) {
  return (api) => ({
    body: api
      .input('NewPrice')
      .version('v1', { schema: Dollars, map: ({ dollars }) => ({ cents: dollars * factor }) })
      .example('lamp', { cents: 2000 }, sent)
  })
}

t.test('another value for an output is breaking, and both values are named', async (t) => {
  t.same(await between(inDollars, output({ map: ({ cents }) => ({ dollars: cents }) })), [
    'breaking | output Price, example lamp | dollars | was 19.99, and is now 1999'
  ])
})

t.test('the model may change, and a field may be added', async (t) => {
  const schema = Type.Object({ dollars: Type.Number(), sign: Type.String() })
  const after = output({ schema, map: (dollars) => ({ dollars, sign: '$' }) }, 19.99)
  t.same(await between(inDollars, after), ['compatible | reply 200 | sign | is new'])
})

t.test('an example runs its load', async (t) => {
  const loading = (rate) =>
    output({
      load: async (prices) => prices.map(() => rate),
      map: ({ cents }, _context, loaded) => ({ dollars: cents / loaded })
    })
  t.match(await between(loading(100), loading(1)), [/^breaking .* was 19.99, and is now 1999/])
})

t.test('an example that throws is breaking, and one that is removed is a warning', async (t) => {
  const map = (price) => ({ dollars: price.amount.cents })
  t.match(await between(inDollars, output({ map })), [/^breaking .* cannot be rendered/])
  t.match(await between(inDollars, output({ map }, null)), [/^warning .* was removed/])
})

t.test('each version gets the model as it was declared, whatever a step does to it', async (t) => {
  const map = (price) => Object.assign(price, { dollars: price.dollars / 100 })
  const { lock } = await check(output({ map }, { dollars: 1999 }))
  const locked = { 'output Price': { lamp: { dollars: 19.99 } } }
  t.same(
    lock.versions.map(({ examples }) => examples),
    [locked, locked]
  )
})

t.test('what is sent must give the model of an input', async (t) => {
  const sent = { v1: { dollars: 20 } }
  t.same(await between(input(100, sent), input(1, sent)), [
    'breaking | input NewPrice, example lamp | cents | is 2000 in the model, but 20 from what is sent'
  ])
})

t.test("changing an input's example along with its map hides nothing", async (t) => {
  t.match(await between(input(100, { v1: { dollars: 20 } }), input(1, { v1: { dollars: 2000 } })), [
    /^breaking .* but 20 from the locked value/
  ])
})

t.test('a forced lock settles a value that the example no longer lists', async (t) => {
  const { lock } = await check(input(100, { v1: { dollars: 20 } }))
  const after = input(1, { v2: { dollars: 2000 } })
  const forced = await check(after, lock)
  t.match(forced.changes, [/^breaking .* from the locked value/])
  t.same((await check(after, forced.lock)).changes, [])
})

t.test('a load that fails is told that an example has no request', async (t) => {
  const load = async (_prices, { request }) => request.rates()
  const { changes } = await check(output({ load, map: (price) => price }))
  t.match(changes.at(-1), /^breaking .* cannot be rendered: .* without a request/)
})
