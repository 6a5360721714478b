import formbody from '@fastify/formbody'
import { Type } from '@sinclair/typebox'
import { Ajv } from 'ajv'
import fc from 'fast-check'
import t from 'tap'
import { defineApi } from '../../index.js'
import { defineSettings, setting } from '../../lib/settings/index.js'
import { createApp } from '../support/app.js'

const SHAPE = {
  theme: setting.oneOf(['light', 'dark'], { default: 'light', description: 'The colours' }),
  size: setting.integer({ default: 25, fromString: true }),
  volume: setting.float({ default: 0.5, fromString: true, nullable: true }),
  formats: setting.array({ of: ['mp3', 'aac'], default: [] }),
  mail: setting.boolean({ default: false }),
  nickname: setting.string({ default: null, nullable: true }),
  layout: setting.json({ default: {} })
}
const PATHS = {
  v2: { theme: 'display.theme', size: 'display.size', mail: ['a.b', 'mail'] },
  v4: { size: 'size', layout: false }
}

async function serve(t, { shape = SHAPE, paths = PATHS, apiOptions = {}, routes = () => {} } = {}) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3', 'v4'], ...apiOptions })
  const Prefs = defineSettings('Prefs', shape, { api, paths })
  const app = await createApp(t, { api })
  await app.register(formbody)
  const model = { settings: '{}' }
  app.get('/settings', { schema: { response: { 200: Prefs.output } } }, async () =>
    Prefs.of(model).all()
  )
  app.patch(
    '/settings',
    { schema: { body: Prefs.input, response: { 200: Prefs.output } } },
    async (request) => Prefs.of(model).fill(request.body).values
  )
  app.get('/schemas', { version: true }, async (request) => ({
    input: request.resolve(Prefs.input).schema,
    output: request.resolve(Prefs.output).schema
  }))
  routes(app, Prefs, model)
  const patch = (version, body, type = 'application/json') =>
    app.inject({
      method: 'PATCH',
      url: `/${version}/settings`,
      headers: { 'content-type': type },
      payload: typeof body === 'string' ? body : JSON.stringify(body)
    })
  return { app, model, Prefs, patch, get: async (url) => (await app.inject(url)).json() }
}

for (const fallback of ['inherit', 'latest', 'none']) {
  t.test(`each version has its own paths, under the fallback "${fallback}"`, async (t) => {
    const { patch, get, model } = await serve(t, { apiOptions: { fallback } })
    const same = { volume: 0.5, formats: [], nickname: null }
    t.strictSame((await patch('v1', { theme: 'dark' })).json(), {
      ...same,
      theme: 'dark',
      size: 25,
      mail: false,
      layout: {}
    })
    await patch('v3', { display: { size: '7' }, 'a.b': { mail: true } })
    t.equal(model.settings, '{"theme":"dark","size":7,"mail":true}', 'an update is partial')
    t.strictSame(await get('/v2/settings'), {
      ...same,
      display: { theme: 'dark', size: 7 },
      'a.b': { mail: true },
      layout: {}
    })
    t.strictSame(await get('/v3/settings'), await get('/v2/settings'))
    t.strictSame(await get('/v4/settings'), {
      ...same,
      display: { theme: 'dark' },
      size: 7,
      'a.b': { mail: true }
    })
    t.match((await patch('v4', { layout: {} })).json(), {
      statusCode: 400,
      message: 'body/layout is not a setting'
    })
  })
}

t.test('a refusal names every offending path, as the client spelt it', async (t) => {
  const { patch, model } = await serve(t)
  t.strictSame(
    (
      await patch('v2', {
        display: { theme: 'pink', size: '0x10', zoom: 1 },
        theme: 'dark',
        'a.b': { mail: 'true' },
        formats: ['wav'],
        nickname: '',
        volume: 1
      })
    ).json(),
    {
      statusCode: 400,
      code: 'FST_ERR_VALIDATION',
      error: 'Bad Request',
      message: [
        'body/display/theme must be equal to one of the allowed values: light, dark',
        'body/display/size must be integer, or a string of up to 15 digits',
        'body/display/zoom is not a setting',
        'body/theme is not a setting',
        'body/a.b/mail must be boolean',
        'body/formats/0 must be equal to one of the allowed values: mp3, aac',
        'body/nickname must NOT have fewer than 1 characters'
      ].join(', ')
    }
  )
  for (const [body, message] of [
    ['null', 'body must be object'],
    ['[]', 'body must be object'],
    ['{"display":5}', 'body/display must be object'],
    ['{"nickname":"\\u0000"}', 'body/nickname must not contain a NUL character'],
    ['{"nickname":"\\ud800"}', 'body/nickname must not contain a lone surrogate'],
    ['{"layout":{"a":1e999}}', 'body/layout/a must be a JSON value'],
    [
      `{"layout":${'['.repeat(100_000)}${']'.repeat(100_000)}}`,
      'body/layout must not nest deeper than 512 levels'
    ]
  ]) {
    t.match((await patch('v2', body)).json(), { statusCode: 400, message })
  }
  t.match((await patch('v2', { nickname: 'x'.repeat(70_000) })).json(), {
    statusCode: 413,
    code: 'LNK_SETTINGS_TOO_LARGE'
  })
  t.equal(model.settings, '{}')
})

t.test('the text of a form is read as the types of the settings', async (t) => {
  const { patch, model } = await serve(t)
  const form = 'application/x-www-form-urlencoded'
  t.match((await patch('v1', 'mail=true&size=x&theme=pink', form)).json(), {
    message: /^body\/size [^/]*, body\/theme [^/]*$/
  })
  t.equal((await patch('v1', 'mail=true&size=3&formats=aac', form)).statusCode, 200)
  t.strictSame(JSON.parse(model.settings), { size: 3, formats: ['aac'], mail: true })
})

t.test('update reads a payload in the version that it is told, and can skip', async (t) => {
  const { app, Prefs } = await serve(t, {
    apiOptions: { default: 'v2' },
    routes: (app, Prefs, model) =>
      app.patch('/lenient', { version: true }, async (request) =>
        Prefs.of(model).update(request.body, {
          version: request.apiVersion,
          skipInvalid: request.query.skip === '1'
        })
      )
  })
  const send = async (url) =>
    (
      await app.inject({ method: 'PATCH', url, payload: { theme: 'dark', display: { size: 3 } } })
    ).json()
  t.match(await send('/v2/lenient'), {
    statusCode: 400,
    code: 'LNK_INVALID_SETTINGS',
    message: /theme is not a setting/
  })
  t.match(await send('/v2/lenient?skip=1'), {
    values: { theme: 'light', size: 3 },
    skipped: [{ path: 'theme' }]
  })
  t.match(await send('/v1/lenient?skip=1'), {
    values: { theme: 'dark' },
    skipped: [{ path: 'display' }]
  })
  t.equal(Prefs.of({}).update({ display: { size: 4 } }).values.size, 4, 'the default version')
  t.throws(() => Prefs.of({}).update({}, { version: 'v9' }), { code: 'LNK_UNDECLARED_VERSION' })
})

t.test('the contracts nest, and work outside HTTP', async (t) => {
  const { app, Prefs } = await serve(t, {
    routes: (app, Prefs) =>
      app.post(
        '/users',
        {
          schema: {
            body: Type.Object({ prefs: Prefs.input }),
            response: { 200: Type.Array(Prefs.output) }
          }
        },
        async (request) => [Prefs.of({ settings: Prefs.toColumn(request.body.prefs) }).all()]
      )
  })
  const post = async (prefs) =>
    (await app.inject({ method: 'POST', url: '/v2/users', payload: { prefs } })).json()
  t.match(await post({ display: { size: '3' } }), [{ display: { theme: 'light', size: 3 } }])
  t.match(await post({ display: { theme: 'pink' } }), {
    statusCode: 400,
    message: /body\/prefs\/display\/theme/
  })
  t.match(await post({ layout: JSON.parse('['.repeat(513) + ']'.repeat(513)) }), {
    statusCode: 400,
    message: /layout must not nest deeper/
  })
  t.strictSame(Prefs.input.parse('v2', { display: { size: '3' } }), { size: 3 })
  t.throws(() => Prefs.input.parse('v1', { size: [], mail: 1 }), {
    code: 'LNK_INVALID_INPUT',
    validation: [{ instancePath: '/size' }, { instancePath: '/mail' }]
  })
  t.match(Prefs.output.render('v2', Prefs.of({}).all()), { display: { size: 25 } })
})

t.test('JSON and custom settings cross the wire in their JSON form', async (t) => {
  const { patch, get, model } = await serve(t, {
    paths: {},
    apiOptions: { replyCheck: 'full', ajv: (ajv) => ajv.addFormat('secure', /^https:/) },
    shape: {
      home: setting.custom({
        default: () => new URL('https://example.com/'),
        schema: Type.String({ format: 'secure' }),
        toWire: (url) => url.href,
        fromWire: (text) => new URL(text),
        isValid: (url) => url.username === ''
      }),
      seen: setting.json({
        default: new Set([1]),
        replacer: (_key, value) => (value instanceof Set ? [...value] : value),
        reviver: (key, value) => (key === '' ? new Set(value) : value)
      }),
      point: setting.json({
        default: {},
        schema: Type.Object({ x: Type.Integer() }, { default: { x: 0 } })
      }),
      unset: setting.string({ default: null }),
      constructor: setting.string({ default: '' })
    }
  })
  t.strictSame(
    await get('/v1/settings'),
    { home: 'https://example.com/', seen: [1], point: {}, unset: null, constructor: '' },
    'even a default that is not valid'
  )
  t.match((await patch('v1', { home: 'https://EXAMPLE.org', seen: [2, 2, 3] })).json(), {
    home: 'https://example.org/',
    seen: [2, 3]
  })
  t.equal(model.settings, '{"home":"https://example.org/","seen":[2,3]}')
  for (const home of ['http://example.com', 'https://', 'https://me@example.com']) {
    t.match((await patch('v1', { home, point: {} })).json(), {
      statusCode: 400,
      message: /^body\/home .*, body\/point must have required property 'x'/
    })
  }
})

t.test('the schemas say exactly what is accepted and sent', async (t) => {
  const { patch, get } = await serve(t)
  const schemas = await get('/v2/schemas')
  t.match(JSON.stringify(schemas.output), '"description":"The colours"')
  const ajv = new Ajv({ strict: false })
  const [accepts, sends] = [ajv.compile(schemas.input), ajv.compile(schemas.output)]

  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(
      'dark',
      '',
      '\0',
      '\udc00',
      '🌌',
      true,
      null,
      2 ** 53,
      2 ** 53 - 1,
      0.5,
      [],
      ['aac'],
      ['wav'],
      {},
      '9'.repeat(15),
      '9'.repeat(16)
    ),
    fc.string({ unit: fc.constantFrom(...'-.019e ') })
  )
  const paths = fc.constantFrom(
    ['display'],
    ['display', 'theme'],
    ['display', 'size'],
    ['display', 'x'],
    ['a.b', 'mail'],
    ['volume'],
    ['formats'],
    ['nickname'],
    ['layout'],
    ['theme']
  )
  const statuses = new Set()
  await fc.assert(
    fc.asyncProperty(paths, value, async (path, leaf) => {
      const body = path.reduceRight((inner, key) => ({ [key]: inner }), leaf)
      const reply = await patch('v2', body)
      statuses.add(reply.statusCode)
      return accepts(body)
        ? reply.statusCode === 200 && sends(reply.json())
        : reply.statusCode === 400
    }),
    { seed: 4, numRuns: 1000 }
  )
  t.strictSame([...statuses].sort(), [200, 400])
})

t.test('an error format names an unknown setting by its path, once', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2', 'v3', 'v4'] })
  const Prefs = defineSettings('Prefs', SHAPE, { api, paths: PATHS })
  const app = await createApp(t, { api, errorFormats: { v1: 'problem' } })
  app.patch('/settings', { schema: { body: Prefs.input } }, async () => ({}))
  const reply = await app.inject({
    method: 'PATCH',
    url: '/v2/settings',
    payload: { theme: 'dark' }
  })
  t.strictSame(
    reply.json().meta.issues.map((issue) => issue.path),
    ['/theme']
  )
})
