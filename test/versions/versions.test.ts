import t from 'tap'
import fc from 'fast-check'
import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../index.js'
import { versionsInRange } from '../../lib/versions/range.js'
import { Versions } from '../../lib/versions/versions.js'
import { createApp } from '../support/app.js'

const FIVE = ['v1', 'v2', 'v3', 'v4', 'v5']

/** An output that renders as the name of the definition that serves. */
function defineSource(api, own) {
  const Source = api.output('Source')
  for (const version of own) {
    Source.version(version, {
      schema: Type.Object({ source: Type.String() }),
      map: () => ({ source: version })
    })
  }
  return Source
}

function sources(options, own) {
  const api = defineApi({ versions: FIVE, ...options })
  const Source = defineSource(api, own)
  return api.versions.map((version) => Source.render(version, {}).source)
}

t.test('defineApi refuses a mistake and says how to mend it', async (t) => {
  const mistakes = [
    [undefined, /takes an object/],
    [{}, /needs versions/],
    [{ versions: [] }, /needs versions/],
    [{ versions: 'v1' }, /needs versions/],
    ...['', 'v 1', 'a/b', '..', 'é', 'latest', 1].map((name) => [
      { versions: [name] },
      /cannot be a version name/
    ]),
    [{ versions: ['v1', 'V1'] }, /"v1" and "V1" cannot be told apart/],
    [{ versions: ['v1'], defualt: 'v1' }, /no option "defualt". Its options are versions, default/],
    [
      { versions: ['v1'], fallback: 'newest' },
      /fallback must be one of inherit, latest, default, none/
    ],
    [{ versions: ['v1'], fallback: 'default' }, /needs a default version/],
    [{ versions: ['v1'], replyCheck: true }, /replyCheck must be one of types, full, off/],
    [{ versions: ['v1'], ajv: { allErrors: true } }, /ajv must be a function/],
    [{ versions: ['v1'], schemas: [{ type: 'string' }] }, /each with an \$id/],
    [{ versions: ['v1'], lifecycle: null }, /lifecycle takes an object/],
    [{ versions: ['v1'], lifecycle: { v1: { draft: true } } }, /neither a draft nor retired/],
    [
      { versions: ['v1', 'v2'], default: 'v2', lifecycle: { v2: { draft: true } } },
      /v2 cannot be a draft/
    ]
  ]
  for (const [options, message] of mistakes) {
    t.throws(() => defineApi(options), { code: 'LNK_INVALID_OPTIONS', message })
  }
  for (const options of [{ default: 'v3' }, { lifecycle: { v3: {} } }]) {
    t.throws(() => defineApi({ versions: ['v1', 'v2'], ...options }), {
      code: 'LNK_UNDECLARED_VERSION',
      message: /"v3".*are v1, v2$/
    })
  }
  for (const declare of ['input', 'output', 'token']) {
    t.throws(() => defineApi({ versions: ['v1'] })[declare](''), { message: /needs a name/ })
  }
  await t.rejects(
    Fastify()
      .register(laniakea, { api: { versions: ['v1'] } })
      .ready(),
    { message: /as defineApi\(\) gives it/ }
  )
})

t.test('versions keep their declared order, whatever their names', async (t) => {
  const versions = ['zebra', '2026-01-01', 'constructor', '10', '9']
  t.strictSame(sources({ versions }, ['zebra', '10']), ['zebra', 'zebra', 'zebra', '10', '10'])
  t.ok(Object.isFrozen(defineApi({ versions }).versions))
})

t.test('each fallback rule picks its definition', async (t) => {
  t.strictSame(sources({}, ['v4', 'v2']), ['v2', 'v2', 'v2', 'v4', 'v4'], 'inherit is the default')
  t.strictSame(sources({ fallback: 'latest' }, ['v4', 'v2']), ['v4', 'v2', 'v4', 'v4', 'v4'])
  t.strictSame(sources({ fallback: 'default', default: 'v2' }, ['v4', 'v2']), [
    'v2',
    'v2',
    'v2',
    'v4',
    'v2'
  ])
  t.strictSame(sources({ fallback: 'default', default: 'latest' }, ['v5', 'v2']), [
    'v5',
    'v2',
    'v5',
    'v5',
    'v5'
  ])
  t.strictSame(sources({ fallback: 'none' }, FIVE), FIVE)
})

t.test(
  'a version that no rule serves fails at boot, naming the token and the version',
  async (t) => {
    const cases = [
      [
        { fallback: 'none' },
        ['v1'],
        /^Source has no definition for version v2: .*fallback other than "none"/
      ],
      [
        { fallback: 'default', default: 'v2' },
        ['v1'],
        /^Source has no definition for version v2: .*default version v2/
      ],
      [{}, [], /^Source has no definition for version v1/]
    ]
    for (const [options, own, message] of cases) {
      const api = defineApi({ versions: ['v1', 'v2'], ...options })
      const app = await createApp(t, { api })
      app.get(
        '/',
        { schema: { response: { 200: Type.Array(defineSource(api, own)) } } },
        async () => []
      )
      await t.rejects(app.ready(), { code: 'LNK_MISSING_DEFINITION', message })
    }
  }
)

t.test('under "none" a contract needs only the live versions of its routes', async (t) => {
  const api = defineApi({
    versions: ['v1', 'v2', 'v3'],
    fallback: 'none',
    lifecycle: { v1: { retired: true } }
  })
  const app = await createApp(t, { api })
  app.get(
    '/source',
    { version: { until: 'v2' }, schema: { response: { 200: defineSource(api, ['v2']) } } },
    async () => ({})
  )
  t.strictSame((await app.inject('/v2/source')).json(), { source: 'v2' })
})

t.test('under "inherit" a new version never changes an older one', async (t) => {
  fc.assert(
    fc.property(fc.subarray(FIVE, { minLength: 1 }), (own) => {
      t.strictSame(sources({ versions: [...FIVE, 'v6'] }, [...own, 'v6']), [
        ...sources({}, own),
        'v6'
      ])
    }),
    { seed: 1, numRuns: 25 }
  )
})

t.test('a draft is served by name, and is never the latest', async (t) => {
  const lifecycle = { v4: { draft: true }, v5: { draft: true } }
  t.strictSame(sources({ lifecycle, fallback: 'latest' }, ['v2', 'v4']), [
    'v2',
    'v2',
    'v2',
    'v4',
    'v4'
  ])
  t.strictSame(
    sources({ lifecycle, fallback: 'latest' }, ['v4']),
    ['v4', 'v4', 'v4', 'v4', 'v4'],
    'unless there is nothing else'
  )

  const app = await createApp(t, {
    api: defineApi({ versions: FIVE, default: 'latest', lifecycle }),
    select: { header: 'api-version' }
  })
  app.get('/versioned', { version: true }, async (request) => request.apiVersion)
  app.get('/plain', async (request) => request.apiVersion)
  t.equal((await app.inject('/versioned')).body, 'v3')
  t.equal((await app.inject('/plain')).body, 'v3')
  t.equal((await app.inject({ url: '/versioned', headers: { 'api-version': 'v5' } })).body, 'v5')
})

t.test('definitions may follow their routes, and freeze when the app is ready', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
  const Source = defineSource(api, ['v1'])
  const app = await createApp(t, { api })
  app.get('/source', { schema: { response: { 200: Source } } }, async () => ({}))
  t.strictSame(Source.render('v2', {}), { source: 'v1' })
  Source.version('v2', {
    schema: Type.Object({ late: Type.Boolean() }),
    map: () => ({ late: true })
  })
  t.strictSame(Source.render('v2', {}), { late: true }, 'nothing stale is kept from before')
  t.strictSame((await app.inject('/v2/source')).json(), { late: true })
  for (const version of ['v1', 'v3']) {
    t.throws(() => Source.version(version, { schema: Type.Null() }), {
      code: 'LNK_FROZEN',
      message: /^Source cannot change/
    })
  }

  const second = await createApp(t, { api })
  second.get('/source', { schema: { response: { 200: Source } } }, async () => ({}))
  t.strictSame(
    (await second.inject('/v3/source')).json(),
    { late: true },
    'another app can use the frozen API'
  )
})

t.test('several APIs live in sibling scopes, each with its own versions and tokens', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  const apis = {
    shop: defineApi({ versions: ['v1', 'v2'] }),
    admin: defineApi({ versions: ['alpha', 'v1'] })
  }
  const Name = apis.shop.token('Name')
  for (const [prefix, api] of Object.entries(apis)) {
    app.register(
      async (scope) => {
        await scope.register(laniakea, { api })
        if (api === apis.shop) scope.laniakea.bind(Name, () => 'shop')
        scope.get(
          '/source',
          { schema: { response: { 200: defineSource(api, [api.versions[0]]) } } },
          async () => ({})
        )
        scope.get('/name', { version: true }, async (request) => request.resolve(Name))
      },
      { prefix }
    )
  }
  t.strictSame((await app.inject('/shop/v2/source')).json(), { source: 'v1' })
  t.strictSame((await app.inject('/admin/v1/source')).json(), { source: 'alpha' })
  t.equal((await app.inject('/admin/v2/source')).statusCode, 404)
  t.equal((await app.inject('/shop/v1/name')).body, 'shop')
  t.match((await app.inject('/admin/v1/name')).json(), { code: 'LNK_FOREIGN_TOKEN' })

  const mixed = await createApp(t, { api: apis.shop })
  mixed.get(
    '/',
    { schema: { response: { 200: defineSource(apis.admin, ['v1']) } } },
    async () => ({})
  )
  await t.rejects(mixed.ready(), {
    code: 'LNK_FOREIGN_TOKEN',
    message: /^Source belongs to another API/
  })
})

t.test('a range names versions in their declared order', async (t) => {
  const names = (range) =>
    versionsInRange(new Versions({ versions: FIVE }), range, 'Route')
      .map(({ name }) => name)
      .join()
  t.strictSame(
    [true, 'v2', ['v3', 'v1'], { since: 'v4' }, { until: 'v2' }, { since: 'v3', until: 'v3' }].map(
      names
    ),
    [FIVE.join(), 'v2', 'v1,v3', 'v4,v5', 'v1,v2', 'v3']
  )
  t.throws(() => names([]), { message: /Name at least one/ })
  t.throws(() => names({ since: 'v3', until: 'v2' }), { message: /"since" is the older end/ })
  t.throws(() => names({ from: 'v3' }), { message: /no option "from"/ })
  t.throws(() => names('v6'), { code: 'LNK_UNDECLARED_VERSION' })
})

t.test('a loose name may differ in case, space and a missing v', async (t) => {
  const versions = new Versions({ versions: ['v1', 'V2', '3', 'v3'] })
  t.strictSame(
    [' V1 ', '2', '3', 'v3', 'vv1', ''].map((text) => versions.findLoosely(text)?.name),
    ['v1', 'V2', '3', 'v3', undefined, undefined]
  )
})
