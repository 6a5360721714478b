import t from 'tap'
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { laniakea, writeApp } from './apps.js'

const STORE = join(import.meta.dirname, '../../examples/store/app.ts')
const FORMAT_1 = join(import.meta.dirname, '../lock/fixtures/format-1.json')
const apps = t.testdir()
const shop = (change = '{}') => writeApp(apps, `export default () => createShop(${change})`)
const read = (file) => readFileSync(file, 'utf8')

t.test('lock records compatible changes, and breaking ones only when forced', async (t) => {
  const directory = t.testdir()
  const lock = join(directory, 'new/lock.json')
  t.match(await laniakea('lock', shop(), '--lock', lock), {
    code: 0,
    stdout: /^Locked v1, v2, v3 in/
  })
  t.match(await laniakea('lock', shop(), '--lock', lock), { code: 0, stdout: /is up to date/ })

  const added = await laniakea(
    'lock',
    shop("{ versions: ['v1', 'v2', 'v3', 'v4'], order: { note: Type.Optional(Type.String()) } }"),
    '--lock',
    lock
  )
  t.match(added, {
    code: 0,
    stdout: /v1 {2}POST \/v1\/orders {2}body {2}note is new[^]*Locked v1, v2, v3, v4/
  })
  t.notMatch(added.stdout, /not locked/)

  const before = read(lock)
  t.match(await laniakea('lock', shop(), '--lock', lock), {
    code: 1,
    stdout: /note was removed/,
    stderr: /--force/
  })
  t.equal(read(lock), before)

  const link = join(directory, 'link.json')
  symlinkSync(lock, link)
  t.match(await laniakea('lock', shop(), '--lock', link, '--force'), {
    code: 0,
    stdout: /note was removed/
  })
  t.notMatch(read(lock), 'note')
  t.ok(lstatSync(link).isSymbolicLink(), 'a link stays a link')
  t.same(readdirSync(join(directory, 'new')), ['lock.json'], 'no temporary file is left')
})

t.test('lock overwrites no file that it cannot read, even when forced', async (t) => {
  const file = join(t.testdir(), 'other.json')
  for (const [text, stderr] of [
    ['{ "name": "a" }', /not a sound lock/],
    ['{ "lockFormat": 9 }', /Upgrade/]
  ]) {
    writeFileSync(file, text)
    t.match(await laniakea('lock', shop(), '--lock', file, '--force'), { code: 2, stderr })
    t.equal(read(file), text)
  }
})

t.test(
  'check exits 1 for a break, and names the version, the route, the field and the reason',
  async (t) => {
    t.match(await laniakea('check', shop(), '--lock', FORMAT_1), {
      code: 0,
      stdout: /^The app matches/
    })
    t.match(
      await laniakea('check', shop('{ user: { age: Type.Integer() } }'), '--lock', FORMAT_1),
      { code: 0, stdout: /Compatible changes:\n {2}v1 {2}GET \/v1\/me {2}reply 200 {2}age is new/ }
    )
    const broken = await laniakea(
      'check',
      shop('{ order: { item: Type.String({ maxLength: 5 }) } }'),
      '--lock',
      FORMAT_1
    )
    t.equal(broken.code, 1)
    t.match(
      broken.stdout,
      'Breaking changes:\n  v1  POST /v1/orders  body  item changed its maxLength from 20 to 5\n'
    )
    t.match(broken.stdout, 'Breaking changes: 3. Warnings: 0. Compatible changes: 0.')
  }
)

t.test('--json is JSON whatever the app logs, and for errors too', async (t) => {
  const noisy = writeApp(
    apps,
    `
    console.log('from the console')
    const app = await createShop({ fastify: { logger: true }, order: { size: Type.Integer() } })
    app.log.info('from the logger')
    app.addHook('onClose', async () => console.log('closed'))
    process.send('ready')
    export default app`
  )
  const { code, stdout, stderr } = await laniakea('check', noisy, '--lock', FORMAT_1, '--json')
  t.equal(code, 1)
  t.match(JSON.parse(stdout), {
    ok: false,
    changes: [{ severity: 'breaking', kind: 'required', version: 'v1', field: 'size' }]
  })
  for (const text of ['from the console', 'from the logger', 'closed']) t.match(stderr, text)

  const missing = await laniakea('check', noisy, '--lock', join(apps, 'none.json'), '--json')
  t.equal(missing.code, 2)
  t.match(JSON.parse(missing.stdout), { ok: false, error: { code: 'LNK_LOCK_MISSING' } })
})

t.test('openapi writes a document for each version that is served', async (t) => {
  const out = t.testdir({ taken: '' })
  const app = shop('{ lifecycle: { v1: { retired: true }, v3: { draft: true } } }')
  t.match(await laniakea('openapi', app, '--out', join(out, 'docs'), '--unversioned'), {
    code: 0,
    stdout: /v2\.json\n.*v3\.json\n$/
  })
  t.same(readdirSync(join(out, 'docs')), ['v2.json', 'v3.json'])
  const { paths } = JSON.parse(read(join(out, 'docs/v2.json')))
  t.same(Object.keys(paths), ['/health', '/v2/me', '/v2/orders'])
  t.equal(paths['/v2/orders'].post.description, 'An order.')
  t.match(await laniakea('openapi', app, '--out', join(out, 'taken')), {
    code: 2,
    stderr: /Cannot write/
  })
  t.match(await laniakea('diff', app, 'v1', 'v2'), { code: 2, stderr: /v1 is retired/ })
})

t.test('diff tells the clients of the store what to change', async (t) => {
  const { code, stdout } = await laniakea('diff', STORE, 'v1', 'v2')
  const [, must, should, rest] = stdout.split(/^## /m)
  t.equal(code, 0)
  t.match(stdout, /^# Moving from v1 to v2\n/)
  t.match(must, '### `POST /products`\n\n- Body: `product_name` was removed.')
  t.match(must, '- Query: `genre_id` was removed.')
  t.match(must, '- Query: `with` no longer accepts "genre".')
  t.match(must, /- Query: `order_by` no longer accepts "milliseconds"/)
  t.match(must, /- Reply 200 gains `duration_ms`, `price_cents`/)
  t.match(should, '`price` was described as "In dollars.", and is now described as "In cents."')
  t.match(
    should,
    '`price` changed its type from number to integer, so its unit or meaning may have changed too'
  )
  t.match(rest, '### `GET /invoices`\n\n- The route is new.')
})

t.test('diff warns of another description on a nested contract and on a parameter', async (t) => {
  const app = writeApp(
    apps,
    `export default async (app) => {
    const api = defineApi({ versions: ['v1', 'v2'] })
    await app.register(laniakea, { api })
    const priced = (token, wrap) => token
      .version('v1', { schema: wrap(Type.Number({ description: 'dollars' })) })
      .version('v2', { schema: wrap(Type.Number({ description: 'cents' })) })
    const Price = priced(api.output('Price'), (price) => price)
    const Limit = priced(api.input('Limit'), (price) => price)
    const reply = Type.Object({ price: Price, old: Type.Union([Type.Null(), Price]), all: Type.Array(Price), by: Type.Record(Type.String(), Price) })
    app.get('/a', { schema: { response: { 200: reply } } }, async () => ({}))
    app.get('/b', { schema: { querystring: priced(api.input('Query'), (max) => Type.Object({ max, min: Limit })) } }, async () => ({}))
  }`
  )
  const { changes } = JSON.parse((await laniakea('diff', app, 'v1', 'v2', '--json')).stdout)
  t.same(changes.map(({ location, field }) => `${location} ${field}`).sort(), [
    'query max',
    'query min',
    'reply 200 all[]',
    'reply 200 by.*',
    'reply 200 old',
    'reply 200 price'
  ])
  for (const change of changes) {
    t.match(change, {
      severity: 'warning',
      kind: 'meaning',
      reason: 'was described as "dollars", and is now described as "cents"'
    })
  }
})

t.test('diff says a new error format once, and keeps patterns as text', async (t) => {
  const app = writeApp(
    apps,
    `export default async (app) => {
    await app.register(laniakea, { api: defineApi({ versions: ['v1', 'v2'] }), errorFormats: { v2: 'envelope' } })
    app.get('/a', { version: true }, async () => '')
    app.get('/b', { version: 'v1', schema: { querystring: Type.Object({ 'q\`': Type.Optional(Type.String()) }) } }, async () => '')
    app.get('/b', { version: 'v2', schema: { querystring: Type.Object({ 'q\`': Type.Optional(Type.String({ pattern: '<b>[a-z]*' })) }) } }, async () => '')
  }`
  )
  const { stdout } = await laniakea('diff', app, 'v1', 'v2')
  t.equal(stdout.match(/`statusCode` was removed/g).length, 1)
  t.match(stdout, '### Errors')
  t.match(stdout, '- Query: `` q` `` now has pattern \\<b\\>\\[a-z\\]\\*.')
})

t.test('an app with several APIs', async (t) => {
  const app = writeApp(
    apps,
    `export default async (app) => {
    for (const [prefix, select] of [['', { header: 'api-version' }], ['/admin/api', { path: true }], ['', { mediaType: true }]]) {
      app.register(async (scope) => {
        await scope.register(laniakea, { api: defineApi({ versions: ['v1', 'v2'] }), select })
        scope.get('/' + Object.keys(select), { version: true }, async () => '')
      }, { prefix })
    }
  }`
  )
  const out = t.testdir()
  await laniakea('openapi', app, '--out', out)
  t.same(readdirSync(out), ['2', 'admin-api', 'root'])
  t.match(await laniakea('diff', app, 'v1', 'v2'), {
    code: 2,
    stderr: 'Choose one with --api: /, /admin/api, /#2'
  })
  t.match(await laniakea('diff', app, 'v1', 'v9'), {
    code: 2,
    stderr: 'No API has both v1 and v9. The versions are v1, v2 at /;'
  })
  for (const api of ['/', '/admin/api', '/#2']) {
    t.same(
      JSON.parse((await laniakea('diff', app, 'v1', 'v2', '--api', api, '--json')).stdout),
      { ok: true, changes: [] },
      `naming the version is no change at ${api}`
    )
  }
})

t.test('a wrong call exits 2 and says what is wrong', async (t) => {
  const CALLS = [
    [[], 'Name a command'],
    [['constructor'], 'There is no command "constructor"'],
    [['check'], 'laniakea check <app>'],
    [['diff', 'a', 'v1'], 'laniakea diff <app> <from> <to>'],
    [['check', 'a', '--force'], 'check takes no --force'],
    [['check', 'a', '--frce'], "Unknown option '--frce'\n"],
    [['check', 'a', '--lock'], 'argument missing'],
    [['check', 'a', '--lock='], '--lock needs a value'],
    [['check', 'a', '--timeout', 'soon'], 'number of seconds'],
    [['openapi', join(apps, 'none.js')], 'there is no such file'],
    [['openapi', apps], 'it is not a file']
  ]
  for (const [args, stderr] of CALLS) {
    t.match(await laniakea(...args), { code: 2, stdout: /^$/, stderr })
  }
  t.match(await laniakea('check', '--help'), { code: 0, stdout: /^Usage: laniakea/ })
})
