import t from 'tap'
import { join } from 'node:path'
import { laniakea, writeApp } from './apps.js'

const FORMAT_1 = join(import.meta.dirname, '../lock/fixtures/format-1.json')
const apps = t.testdir()
const check = (source, ...args) =>
  laniakea('check', writeApp(apps, source), '--lock', FORMAT_1, ...args)
const diff = (source) => laniakea('diff', writeApp(apps, source), 'v1', 'v2')
const API = "{ api: defineApi({ versions: ['v1', 'v2'] }) }"
// Whatever reaches the real listen() shows in the log.
const WATCH =
  "import net from 'node:net'; net.Server.prototype.listen = () => console.log('LISTENED')\n"

t.test('a module may export an instance, a function that builds one, or a plugin', async (t) => {
  t.match(await check('export default createShop()'), { code: 0 }, 'a promise of an instance')
  t.match(
    await check('export const build = ({ logger }) => createShop({ fastify: { logger } })'),
    { code: 0 },
    'a named builder with options'
  )
  t.match(
    await diff(`export default () => Fastify().register(laniakea, ${API})`),
    { code: 0 },
    'a synchronous builder'
  )
  t.match(
    await diff(`export default (app, options, done) => { app.register(laniakea, ${API}); done() }`),
    { code: 0 },
    'a plugin with a callback'
  )
})

t.test('a module that listens by itself is stopped before it does', async (t) => {
  const awaited = await check(`${WATCH}
    const metrics = Fastify()
    await new Promise((resolve) => metrics.listen({ port: 0 }, resolve))
    const app = await createShop()
    app.addHook('onClose', async () => console.log('closed'))
    await app.listen({ port: 0 })
    console.log('serving')`)
  t.match(awaited, { code: 0, stderr: /^closed\n$/ })
  t.match(
    await check(`${WATCH} setTimeout(async () => (await createShop()).server.listen(0), 20)`),
    { code: 0, stderr: /^$/ },
    'later, and on the raw server'
  )
})

t.test('the command ends whatever the app leaves open or fails to close', async (t) => {
  t.match(
    await check(
      'setInterval(() => {}, 1000); process.on("SIGTERM", () => {}); export default createShop'
    ),
    { code: 0 }
  )
  const closing = (hook) =>
    `export default async () => (await createShop()).addHook('onClose', ${hook})`
  t.match(await check(closing('async () => { throw new Error("stuck valve") }')), {
    code: 0,
    stderr: /failed to close.*stuck valve/
  })
  t.match(await check(closing('() => new Promise(() => setInterval(() => {}, 1000))')), {
    code: 0,
    stderr: /did not close in time/
  })
})

t.test('an app that does not load exits 2 with the cause', async (t) => {
  const FAILURES = [
    ['throw new Error("no database")', /Cannot load .*Error: no database\n.*app-\d+\.mjs/],
    ['export default () => { null.length }', /TypeError/],
    ['setTimeout(() => { throw new Error("late") }); await new Promise(() => {})', /Error: late/],
    ['export const answer = 42', /exports no app/],
    ['export default () => { Fastify() }', /must return the Fastify instance/],
    ['export default Fastify()', /in none of its scopes/],
    ['export default () => createShop({ prices: [] })', /Price has no definition/],
    [
      'const app = await createShop({ prices: [] }); await app.listen().catch(() => {})',
      /Price has no definition/
    ],
    ['await new Promise(() => {})', /never happens/],
    ['process.exit(0)', /ended its process \(exit code 0\)/]
  ]
  for (const [source, stderr] of FAILURES) t.match(await check(source), { code: 2, stderr }, source)
  t.match(await check('while (true);', '--timeout', '0.5'), { code: 2, stderr: /within 0.5 s/ })
})
