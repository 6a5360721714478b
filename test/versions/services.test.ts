import { setImmediate } from 'node:timers/promises'
import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'

const APP = { lifetime: 'app' }

/** An app with the tokens A, B and C, and a route that gives what each resolves to. */
async function setUp(t, options = {}, select = undefined) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'], ...options })
  const tokens = { A: api.token('A'), B: api.token('B'), C: api.token('C') }
  const app = await createApp(t, { api, select })
  app.get('/resolve/:name', { version: true }, async (request) => ({
    value: await request.resolve(tokens[request.params.name])
  }))
  const get = async (version, name) => (await app.inject(`/${version}/resolve/${name}`)).json()
  const values = (name) =>
    Promise.all(api.versions.map(async (version) => (await get(version, name)).value))
  return { api, app, get, values, ...tokens }
}

t.test('a token resolves to its binding for the version, by the fallback rule', async (t) => {
  const { app, values, A, B, C } = await setUp(t)
  app.register(async (registrar) => {
    registrar.laniakea.bind(A, { v1: () => 'old', v3: (request) => `new in ${request.apiVersion}` })
    registrar.laniakea.bind(B, { v1: false, v2: true })
    registrar.laniakea.bind(C, async (request) => `${request.resolve(A)}, ${request.resolve(B)}`)
  })
  t.strictSame(await values('A'), ['old', 'old', 'new in v3'])
  t.strictSame(await values('B'), [false, true, true])
  t.strictSame(await values('C'), ['old, false', 'old, true', 'new in v3, true'])

  const latest = await setUp(t, { fallback: 'latest' })
  latest.app.laniakea.bind(latest.A, { v1: 1, v3: 3 })
  t.strictSame(await latest.values('A'), [1, 3, 3])
})

t.test(
  'a factory runs on first use and at most once per request, whatever comes of it',
  async (t) => {
    const { app, A, B, C } = await setUp(t)
    const runs = []
    app.laniakea.bind(A, () => {
      runs.push('A')
    })
    app.laniakea.bind(B, () => {
      throw new Error(`run ${runs.push('B')}`)
    })
    app.laniakea.bind(C, () => runs.push('C'))
    app.get(
      '/twice',
      { version: true, onRequest: async (request) => request.resolve(A) },
      async (request) => {
        request.resolve(A)
        t.throws(() => request.resolve(B))
        return request.resolve(B)
      }
    )
    t.match((await app.inject('/v1/twice')).json(), { message: 'run 2' })
    t.match((await app.inject('/v1/twice')).json(), { message: 'run 4' })
    t.strictSame(runs, ['A', 'B', 'A', 'B'])
  }
)

t.test('concurrent requests in different versions never see each other', async (t) => {
  const { api, app, A } = await setUp(t)
  const Echo = api.input('Echo')
  const Seen = api.output('Seen')
  for (const version of api.versions) {
    Echo.version(version, {
      schema: Type.Object({ [version]: Type.Integer() }),
      map: (body) => ({ id: body[version] })
    })
    Seen.version(version, {
      schema: Type.Object({ [version]: Type.String() }),
      map: ({ text }, context) => ({ [version]: `${text} ${context.request.body.id}` })
    })
    app.laniakea.bind(A, { [version]: (request) => ({ version, id: request.body.id }) })
  }
  const pause = async (request) => {
    for (let turns = (request.headers.id * 7) % 5; turns >= 0; turns--) await setImmediate()
  }
  app.post(
    '/echo',
    {
      schema: { body: Echo, response: { 200: Seen } },
      preValidation: pause,
      preSerialization: async (request, _, model) => pause(request).then(() => model)
    },
    async (request) => {
      request.resolve(A)
      await pause(request)
      return {
        text: `${request.apiVersion} ${request.resolve(A).version} ${request.resolve(A).id}`
      }
    }
  )
  const requests = Array.from({ length: 90 }, (_, id) => ({ id, version: api.versions[id % 3] }))
  const replies = await Promise.all(
    requests.map(({ id, version }) =>
      app.inject({
        method: 'POST',
        url: `/${version}/echo`,
        headers: { id },
        payload: { [version]: id }
      })
    )
  )
  t.strictSame(
    replies.map((reply) => reply.json()),
    requests.map(({ id, version }) => ({ [version]: `${version} ${version} ${id} ${id}` }))
  )
})

t.test('an unbound token is named, with its version and the way to it', async (t) => {
  const { app, get, A, B, C } = await setUp(t)
  app.laniakea.bind(A, (request) => request.resolve(B))
  app.laniakea.bind(B, ({ resolve }) => resolve(C), APP)
  t.match(await get('v2', 'C'), {
    statusCode: 500,
    code: 'LNK_UNBOUND_TOKEN',
    message: 'C is not bound for version v2. Bind it'
  })
  t.match(await get('v1', 'A'), {
    code: 'LNK_UNBOUND_TOKEN',
    message: 'C is not bound for version v1 (A -> B -> C)'
  })
})

t.test('a cycle of factories is named, with its version', async (t) => {
  for (const options of [undefined, APP]) {
    const { app, get, A, B, C } = await setUp(t)
    app.laniakea.bind(A, async (from) => from.resolve(B), options)
    app.laniakea.bind(B, { v1: () => 'end', v2: (from) => from.resolve(A) }, options)
    app.laniakea.bind(C, (from) => from.resolve(C), options)
    t.strictSame(await get('v1', 'A'), { value: 'end' })
    t.match(await get('v2', 'A'), {
      code: 'LNK_FACTORY_CYCLE',
      message: 'version v2 form a cycle: A -> B -> A'
    })
    t.match(await get('v3', 'C'), {
      code: 'LNK_FACTORY_CYCLE',
      message: 'version v3 form a cycle: C -> C'
    })
  }
})

t.test('an app-long factory runs once for all versions in which it needs the same', async (t) => {
  const { app, values, A, B, C } = await setUp(t)
  const runs = []
  app.laniakea.bind(A, { v1: 'old', v3: 'new' })
  app.laniakea.bind(
    B,
    ({ resolve }) => {
      runs.push('B')
      return resolve(A)
    },
    APP
  )
  app.laniakea.bind(
    C,
    ({ resolve }) => {
      runs.push('C')
      return `over ${resolve(B)}`
    },
    APP
  )
  t.strictSame(await values('C'), ['over old', 'over old', 'over new'])
  t.strictSame(await values('B'), ['old', 'old', 'new'])
  t.strictSame(runs, ['C', 'B', 'C', 'B'])
})

t.test('an app-long factory that failed is tried again', async (t) => {
  const { app, get, A, B } = await setUp(t)
  const connect = (attempts) => () => {
    if (++attempts === 1) throw new Error('down')
    return attempts
  }
  const connectLater = connect(0)
  app.laniakea.bind(A, connect(0), APP)
  app.laniakea.bind(B, async () => connectLater(), APP)
  for (const name of ['A', 'B']) {
    t.match(await get('v1', name), { message: 'down' })
    t.strictSame([await get('v1', name), await get('v2', name)], [{ value: 2 }, { value: 2 }])
  }
})

t.test('an app-long service cannot hold what belongs to one request', async (t) => {
  const { api, app, get, A, B, C } = await setUp(t)
  const Name = api.output('Name').version('v1', { schema: Type.String() })
  app.laniakea.bind(A, (request) => request.id)
  app.laniakea.bind(B, { v1: ({ resolve }) => resolve(A), v2: ({ resolve }) => resolve(Name) }, APP)
  app.laniakea.bind(
    C,
    async ({ resolve }) => {
      await setImmediate()
      return resolve(B)
    },
    APP
  )
  t.match(await get('v1', 'B'), {
    code: 'LNK_LIFETIME_MISMATCH',
    message: 'B lives as long as the app, so it cannot hold A'
  })
  t.match(await get('v2', 'B'), { code: 'LNK_LIFETIME_MISMATCH', message: 'cannot hold Name' })
  t.match(await get('v1', 'C'), {
    code: 'LNK_LIFETIME_MISMATCH',
    message: 'before the first await'
  })
})

t.test('before the pin is known, only what is the same in every version resolves', async (t) => {
  const { app, A, B, C } = await setUp(t, { default: 'v3' }, { pin: () => 'v1' })
  app.laniakea.bind(A, { v1: 'old', v2: 'new' })
  app.laniakea.bind(B, ({ resolve }) => resolve(A), APP)
  app.laniakea.bind(C, () => 'same', APP)
  const onRequest = async (request) => {
    t.equal(request.resolve(C), 'same')
    for (const token of [A, B]) {
      t.throws(() => request.resolve(token), { code: 'LNK_VERSION_NOT_KNOWN' })
    }
  }
  app.get('/early', { version: true, onRequest }, async (request) => request.resolve(B))
  t.equal((await app.inject('/early')).body, 'old')
})

t.test('bindings belong to the app, and a later one replaces an earlier', async (t) => {
  const { api, app, values, A } = await setUp(t)
  app.laniakea.bind(A, () => 'real')
  app.laniakea.bind(A, { v2: 'fake' })
  t.strictSame(await values('A'), ['real', 'fake', 'real'])

  const other = await createApp(t, { api })
  other.get('/', async (request) => request.resolve(A))
  t.match((await other.inject('/')).json(), { code: 'LNK_UNBOUND_TOKEN' })
})

t.test(
  'a route that is not versioned resolves in the default version, or the newest',
  async (t) => {
    for (const [options, expected] of [
      [{ default: 'v1' }, 'v1 old'],
      [{}, 'v3 new']
    ]) {
      const { app, A } = await setUp(t, options)
      app.laniakea.bind(A, { v1: 'old', v3: 'new' })
      app.get('/plain', async (request) => `${request.apiVersion} ${request.resolve(A)}`)
      t.equal((await app.inject('/plain')).body, expected)
    }
  }
)

t.test('a mistake in binding fails at boot', async (t) => {
  const { api, app, A } = await setUp(t)
  const mistakes = [
    [['A', () => 1], /Expected a token/],
    [[defineApi({ versions: ['v1'] }).token('Far'), () => 1], /Far belongs to another API/],
    [[api.output('Product'), () => 1], /Product carries its own definitions/],
    [[A, true], /Bind A to a factory/],
    [
      [
        A,
        new (class Mailer {
          send() {}
        })()
      ],
      /Bind A to a factory/
    ],
    [[A, { v1: undefined }], /bound to undefined for version v1/],
    [[A, { v9: 1 }], /names the version "v9"/],
    [[A, () => 1, { lifetime: 'singleton' }], /lifetime must be one of request, app/],
    [[A, () => 1, { scope: 'app' }], /no option "scope"/]
  ]
  for (const [parameters, message] of mistakes) {
    t.throws(() => app.laniakea.bind(...parameters), { code: /^LNK_/, message })
  }
  await app.ready()
  t.throws(() => app.laniakea.bind(A, () => 1), { code: 'LNK_FROZEN' })

  const strict = await setUp(t, { fallback: 'none' })
  strict.app.laniakea.bind(strict.A, { v1: 1, v3: 3 })
  await t.rejects(strict.app.ready(), {
    code: 'LNK_MISSING_DEFINITION',
    message: /^A has no definition for version v2/
  })
})
