import t from 'tap'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, logInto, version } from '../fixtures.js'

async function createWho(t, select, apiOptions, fastifyOptions) {
  const app = await createApp(t, { api: createShop(apiOptions).api, select }, fastifyOptions)
  app.get('/who', { version: true }, version)
  return app
}

async function outcome(app, request) {
  const reply = await app.inject(request)
  return reply.statusCode === 200 ? reply.body : (reply.json().code ?? reply.statusCode)
}

t.test('with an optional path, a URL without a version gets the default', async (t) => {
  const app = await createWho(t, { path: 'optional' }, { default: 'v1' })
  app.get('/new', { version: { since: 'v2' } }, version)
  app.get('/:team/page', { version: true }, async (request) => request.params.team)
  await assertBodies(t, app, {
    '/who': 'v1',
    '/v2/who': 'v2',
    '/v9/who': 404,
    '/new': 404,
    '/v2/new': 'v2',
    '/red/page': 'red',
    '/v2/red/page': 'red',
    '/v2/page': 404
  })
  const { headers } = await app.inject(byHeader('/who', 'v2'))
  t.same([headers['api-version'], headers.vary], ['v1', undefined], 'no header has a say')
})

t.test('an optional path needs a default, unless another source can name a version', async (t) => {
  await t.rejects(createWho(t, { path: 'optional' }, { default: undefined }), {
    code: 'LNK_INVALID_OPTIONS',
    message: /needs a default version/
  })
  const app = await createWho(t, { ...BOTH, path: 'optional' }, { default: undefined })
  t.equal(await outcome(app, '/who'), 'LNK_VERSION_REQUIRED')
  t.equal(await outcome(app, byHeader('/who', 'v1')), 'v1')
})

const SUBDOMAIN = { read: (raw) => /^(v\d+)\./.exec(raw.headers.host)?.[1], vary: [] }
const at = (host, url = '/who') => ({ url, headers: { host } })

t.test('a custom source names the version, and picks among handlers', async (t) => {
  const app = await createWho(t, { custom: SUBDOMAIN })
  app.get('/split', { version: 'v1' }, async () => 'old')
  app.get('/split', { version: { since: 'v2' } }, async () => 'new')
  t.equal(await outcome(app, at('v1.shop.example')), 'v1')
  t.equal(await outcome(app, at('shop.example')), 'v3')
  t.equal(await outcome(app, at('v9.shop.example')), 'LNK_UNKNOWN_VERSION')
  t.equal(await outcome(app, at('v1.shop.example', '/split')), 'old')
  t.equal(await outcome(app, at('v2.shop.example', '/split')), 'new')
  t.equal((await app.inject(at('v1.shop.example'))).headers.vary, undefined)
})

t.test('a custom source must agree with the others, and comes before the pin', async (t) => {
  const app = await createWho(t, { path: true, custom: SUBDOMAIN, pin: () => 'v2' })
  t.equal(await outcome(app, at('v1.shop.example', '/v1/who')), 'v1')
  t.equal(await outcome(app, at('v1.shop.example', '/v2/who')), 'LNK_VERSION_CONFLICT')
  t.equal(await outcome(app, at('v1.shop.example')), 'v1')
  t.equal(await outcome(app, at('shop.example')), 'v2')
})

t.test('the headers of a custom source are in Vary, each once', async (t) => {
  const custom = { read: (raw) => raw.headers['x-client'], vary: ['X-Client', 'api-version'] }
  const app = await createWho(t, { ...BOTH, custom })
  for (const url of ['/who', '/v1/who']) {
    t.equal((await app.inject(url)).headers.vary, 'Api-Version, X-Client')
  }
})

t.test('a custom source that fails is answered, even while the router runs it', async (t) => {
  const refusal = Object.assign(new Error('Bad client'), { statusCode: 403, code: 'BAD_CLIENT' })
  const thrower = (thrown) => () => {
    throw thrown
  }
  const cases = [
    [thrower(refusal), { statusCode: 403, code: 'BAD_CLIENT' }],
    [thrower('text'), { statusCode: 500, code: 'LNK_VERSION_NOT_READ' }],
    [() => Promise.reject(refusal), { statusCode: 500, message: /gave a promise/ }],
    [() => ({}), { statusCode: 500, message: /type object/ }]
  ]
  for (const [read, error] of cases) {
    const lifecycle = { v1: { retired: true } }
    const app = await createWho(t, { custom: { read } }, { lifecycle }, logInto([]))
    app.get('/new', { version: 'v3' }, version)
    for (const url of ['/who', '/new']) t.match((await app.inject(url)).json(), error)
    t.equal((await app.inject('/nothing')).statusCode, 404)
  }
})

t.test('a mistake in the newer options of select fails at boot', async (t) => {
  const mistakes = [
    [{ path: 'maybe' }, /or "optional"/],
    [{ path: true, stripVersion: 'yes' }, /stripVersion must be true or false/],
    [{ custom: () => 'v1' }, /select.custom takes an object/],
    [{ custom: { vary: [] } }, /read must be a function/],
    [{ custom: { read: async () => 'v1' } }, /cannot be async.*select.pin/],
    [{ custom: { read: () => 'v1', vary: 'Host' } }, /list of header names/]
  ]
  for (const [select, message] of mistakes) {
    await t.rejects(createWho(t, select), { code: 'LNK_INVALID_OPTIONS', message })
  }
})

t.test("another media type's use of the version parameter is passed over", async (t) => {
  const app = await createWho(t, { mediaType: { parameter: 'v', vendor: 'shop' } })
  const cases = {
    'text/html,application/xml;q=0.9,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7': 'v3',
    'text/plain; v=0.0.4, application/json; v=v1; q=0.5': 'v1',
    'text/csv; v=v1': 'v1',
    'application/vnd.shop.v2+xml; v=b3': 'v2',
    'application/json; v=b3': 'LNK_UNKNOWN_VERSION',
    'application/hal+json; v=b3': 'LNK_UNKNOWN_VERSION',
    '*/*; v=v9': 'LNK_UNKNOWN_VERSION',
    'application/vnd.shop.v9+xml': 'LNK_UNKNOWN_VERSION'
  }
  for (const [accept, expected] of Object.entries(cases)) {
    t.equal(await outcome(app, { url: '/who', headers: { accept } }), expected, accept)
  }
})

t.test('the version in a path is read as the router reads any segment', async (t) => {
  const spellings = ['/V1', '/%761', '/v%31', '//v1', '/v1/', '/v1;a=1', '/v1%2F', '/v%2531']
  const everyOption = [
    {},
    { caseSensitive: false },
    { ignoreDuplicateSlashes: true },
    { useSemicolonDelimiter: true }
  ]
  for (const routerOptions of everyOption) {
    const app = await createWho(t, { path: true }, {}, { routerOptions })
    app.get('/', { version: true }, version)
    // The same routes with a plain segment in place of the version.
    for (const url of ['/w1', '/w1/', '/w1/who']) app.get(url, async () => 'v1')
    for (const url of spellings.flatMap((start) => [start, `${start}/who`])) {
      const plainUrl = url.replace('v', 'w').replace('V', 'W').replace('%76', '%77')
      t.equal(
        await outcome(app, `http://localhost${url}`),
        await outcome(app, `http://localhost${plainUrl}`),
        `${url} ${JSON.stringify(routerOptions)}`
      )
    }
  }
})

t.test('the same holds for an option at the top level', async (t) => {
  const app = await createWho(t, { path: true }, {}, { caseSensitive: false })
  await assertBodies(t, app, { '/V2/who': 'v2' })
})

t.test('under caseSensitive: false, a version in capitals is that version', async (t) => {
  const routerOptions = { caseSensitive: false }
  const app = await createWho(t, BOTH, { lifecycle: { v1: { retired: true } } }, { routerOptions })
  await assertBodies(t, app, { '/V2/who': 'v2', '/V1/who': 410, '/V1/gone': 410 })
  t.equal(await outcome(app, byHeader('/V2/who', 'v3')), 'LNK_VERSION_CONFLICT')
})
