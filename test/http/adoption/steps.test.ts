// Takes an ordinary app through the steps of docs/adopting.md.
import t from 'tap'
import assert from 'node:assert/strict'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkLock } from '../../../lib/lock/index.js'
import { laniakea as command } from '../../cli/apps.js'
import { GARDEN, REPLY_TESTS, TOOL_TESTS } from './garden.js'

const PACKAGE = JSON.stringify(import.meta.resolve('../../../index.ts'))
const directory = t.testdir()
const lock = join(directory, 'laniakea.lock.json')

function edit(files, name, before, after) {
  assert.ok(files[name].includes(before), `${name} has no "${before}"`)
  return { ...files, [name]: files[name].replace(before, after) }
}

function mountAsV1(files) {
  const api = `
    import { defineApi } from ${PACKAGE}
    export const api = defineApi({ versions: ['v1'], default: 'v1' })
  `
  const app = `import laniakea from ${PACKAGE}\nimport { api } from './api.js'\n${files['app.js']}`
  return edit(
    { ...files, 'api.js': api, 'app.js': app },
    'app.js',
    'await app.register(autoload, { dir })',
    `await app.register(laniakea, {
      api,
      select: { path: 'optional', stripVersion: true },
      compat: { until: 'v1' }
    })
    await app.register(autoload, { dir, options: { apiVersion: true } })`
  )
}

function makeContract(files) {
  const schemas = `import { api } from './api.js'
    ${files['schemas.js'].replace('export const pot', 'const schema')}
    export const pot = api.output('Pot').version('v1', { schema })`
  return { ...files, 'schemas.js': schemas }
}

function addV2(files) {
  const withVersion = edit(
    files,
    'api.js',
    "versions: ['v1']",
    "versions: ['v1', 'v2'], lifecycle: { v2: { draft: true } }"
  )
  return edit(
    withVersion,
    'schemas.js',
    ".version('v1', { schema })",
    `.version('v1', { schema }).version('v2', {
      schema: { type: 'object', properties: { title: { type: 'string' }, cents: { type: 'integer' } } },
      map: (row) => ({ title: row.name, cents: row.price * 100 })
    })`
  )
}

/** Writes the app to a folder of its own, and gives the path of its main file. */
function deploy(folder, files) {
  for (const [name, source] of Object.entries(files)) {
    const file = join(directory, folder, name)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, source)
  }
  return join(directory, folder, 'app.js')
}

async function start(t, file) {
  const { build } = await import(pathToFileURL(file).href)
  const app = await build()
  t.teardown(() => app.close())
  await app.ready()
  return app
}

async function runOwnTests(t, app, bases) {
  for (const [name, test] of Object.entries(TOOL_TESTS)) t.doesNotThrow(() => test(app), name)
  for (const base of bases) {
    for (const [name, test] of Object.entries(REPLY_TESTS)) {
      await t.resolves(test(app, base), `${name}, at ${base}/`)
    }
  }
}

async function assertMatchesLock(t, app) {
  const { ok, changes } = await checkLock(app, { lock })
  t.same({ ok, changes }, { ok: true, changes: [] }, 'the lock finds no change')
}

t.test('the app passes its own tests without the plugin', async (t) => {
  await runOwnTests(t, await start(t, deploy('plain', GARDEN)), [''])
})

t.test('step 1: mounted as v1, it passes them at the old URLs and the new', async (t) => {
  await runOwnTests(t, await start(t, deploy('mounted', mountAsV1(GARDEN))), ['', '/v1'])
})

t.test('step 2: locked, it passes them, and a break is caught', async (t) => {
  const file = deploy('locked', mountAsV1(GARDEN))
  t.match(await command('lock', file, '--lock', lock), { code: 0 })
  const app = await start(t, file)
  await runOwnTests(t, app, ['', '/v1'])
  await assertMatchesLock(t, app)

  const broken = edit(mountAsV1(GARDEN), 'schemas.js', 'price:', 'amount:')
  t.match(await checkLock(await start(t, deploy('broken', broken)), { lock }), { ok: false })
})

t.test('step 3: with one schema as a contract, it passes them', async (t) => {
  const app = await start(t, deploy('contract', makeContract(mountAsV1(GARDEN))))
  await runOwnTests(t, app, ['', '/v1'])
  await assertMatchesLock(t, app)
})

t.test('step 4: with v2 beside it, it passes them, and v2 is guarded too', async (t) => {
  const app = await start(t, deploy('second', addV2(makeContract(mountAsV1(GARDEN)))))
  await runOwnTests(t, app, ['', '/v1'])
  await assertMatchesLock(t, app)
  t.same((await app.inject('/v2/pots')).json(), [{ title: 'Clay', cents: 150 }])
  t.equal((await app.inject('/v2/staff/pay')).statusCode, 401)
})

t.test('the guards in the guide pass the tests that it gives for them', async (t) => {
  const guide = readFileSync(new URL('../../../docs/adopting.md', import.meta.url), 'utf8')
  const firstStep = guide.slice(0, guide.indexOf('\n## 2.'))
  const blocks = Array.from(firstStep.matchAll(/^```ts\n(.*?)^```$/gms), ([, code]) => code)
  const code = blocks.join('\n').replace("'fastify-laniakea'", PACKAGE)
  t.equal(code.match(/^await assertGuarded/gm).length, 3)

  const run = (name, source) => {
    writeFileSync(join(directory, name), source)
    return import(pathToFileURL(join(directory, name)).href)
  }
  await t.resolves(run('guide.mts', code))
  await t.rejects(
    run('unstripped.mts', code.replace(', stripVersion: true', '')),
    { actual: 200 },
    'they would fail without stripVersion'
  )
  await t.rejects(
    run('narrow.mts', code.replace(" || url.startsWith('/staff')", '')),
    { actual: 200 },
    'they would fail with a guard that knows only /v1/staff'
  )
})
