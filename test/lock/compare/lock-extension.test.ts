import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { appWith, between, changesBetween, echo } from '../apps.js'

const notable = (changes) => changes.filter((line) => !line.includes('reply 410'))

for (const [owner, build] of Object.entries({
  route: (lifecycle) => appWith({ lifecycle }),
  version: (v1) => appWith({}, { v1 })
})) {
  t.test(
    `a new or earlier sunset of a ${owner} is a warning that names the date, past or not`,
    async (t) => {
      const moved = async (before, after) =>
        notable(changesBetween(await build(before), await build(after)))
      const [past, future] = [{ sunset: '2020-01-01' }, { sunset: '2999-01-01' }]
      t.same(await moved(undefined, past), [
        'warning | now has a sunset, and answers 410 from 2020-01-01T00:00:00.000Z'
      ])
      t.same(await moved(undefined, future), [
        'warning | now has a sunset, and answers 410 from 2999-01-01T00:00:00.000Z'
      ])
      t.same(await moved(future, past), [
        'warning | moved its sunset from 2999-01-01T00:00:00.000Z to 2020-01-01T00:00:00.000Z'
      ])
      t.same(await moved(past, future), [
        'compatible | moved its sunset from 2020-01-01T00:00:00.000Z to 2999-01-01T00:00:00.000Z'
      ])
      t.same(await moved(past, undefined), ['compatible | no longer has a sunset'])
      t.same(await moved(past, past), [])
      t.same(await moved(undefined, { ...past, announceOnly: true }), [])
      t.match(await moved({ ...past, announceOnly: true }, past), [/^warning \| now has a sunset/])
    }
  )
}

t.test('the regular expression of a path parameter is locked, whatever its schema', async (t) => {
  for (const schema of [
    {},
    { params: Type.Object({ id: Type.String() }) },
    { params: Type.Object({ id: Type.Integer() }) }
  ]) {
    const [free, digits, three] = ['', '(^\\d+$)', '(^\\d{3}$)'].map((regex) => ({
      url: `/a/:id${regex}`,
      schema
    }))
    t.same(await between(free, digits), ['breaking | path | id | now has pattern ^(?:\\d+)$'])
    t.same(await between(digits, free), [
      'compatible | path | id | no longer has pattern ^(?:\\d+)$'
    ])
    t.match(await between(digits, three), [/^warning \| path \| id \| changed its pattern/])
  }
  t.same(await between({ url: '/a/:id(^\\d+$)' }, { url: '/a/:key(^\\d+$)' }), [])
})

const at = (host, rest = {}) => ({ constraints: { host }, ...rest })

t.test('the constraints of a route are locked', async (t) => {
  t.same(await between({}, at('a.example')), ['breaking | now has the constraint host a.example'])
  t.same(await between(at('a.example'), {}), [
    'compatible | no longer has the constraint host a.example'
  ])
  t.same(await between(at('a.example'), at('b.example')), [
    'breaking | changed its constraint host from a.example to b.example'
  ])
  t.match(await between(at('a.example'), at(/example$/)), [
    /^warning .* to \/example\$\/, which cannot be judged/
  ])
  t.same(await between(at(/example$/), at(/example$/)), [])
  t.notMatch(
    JSON.stringify((await appWith(at('a.example'))).laniakea.openapi('v1')),
    'a.example',
    'and not published'
  )
})

t.test(
  'routes that differ only in a constraint or a regular expression are each locked',
  async (t) => {
    const [a, b] = [at('a.example'), at('b.example')]
    const replying = (fields) =>
      at('b.example', { schema: { response: { 200: Type.Object(fields) } } })
    t.same(await between([a, b], [b, a]), [])
    t.same(await between([a, b], [b]), ['breaking | was removed (with host a.example)'])
    t.same(await between([a, replying({ id: Type.String() })], [a, replying({})]), [
      'breaking | reply 200 | id | was removed (with host b.example)'
    ])
    t.same(await between([a], [b, a]), ['compatible | is new (with host b.example)'])
    t.same(await between({}, [a, {}]), [
      'warning | is new, and may take requests from a locked route (with host a.example)'
    ])
    const [digits, letters] = [
      { url: '/a/:id(^\\d+$).json' },
      { url: '/a/:id(^[a-z]+$).json', constraints: { host: 'a.example' } }
    ]
    t.match(await between([digits, letters], [digits]), [/^breaking \| was removed/])
  }
)

t.test('the automatic HEAD route is locked', async (t) => {
  t.same(await between({}, { exposeHeadRoute: false }), ['breaking | no longer answers HEAD'])
  t.same(await between({ exposeHeadRoute: false }, {}), ['compatible | now answers HEAD'])
})

t.test(
  'a body that starts to refuse the media types that it does not list is a warning',
  async (t) => {
    const [plain, listed] = [
      Type.String(),
      { content: { 'application/json': { schema: Type.String() } } }
    ].map((body) => ({ method: 'POST', schema: { body } }))
    t.same(await between(plain, listed), [
      'warning | body | now refuses the media types that it does not list'
    ])
    t.same(await between(listed, plain), [])
  }
)

t.test('a wildcard is told from a parameter', async (t) => {
  const [wildcard, named] = [{ url: '/a/*' }, { url: '/a/:id' }]
  t.same(await between(wildcard, named), ['breaking | path | * | no longer takes several segments'])
  t.same(await between(named, wildcard), ['compatible | path | id | now takes several segments'])
  const typed = { ...named, schema: { response: { 200: Type.Object({ id: Type.String() }) } } }
  t.same(await between(typed, [typed, wildcard]), ['compatible | is new'])
  t.same(await between([typed, wildcard], typed), ['breaking | was removed'])
})

t.test('a method that OpenAPI lacks is locked, and not published', async (t) => {
  async function serve(method, body) {
    const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
    app.addHttpMethod('SEARCH', { hasBody: true }).addHttpMethod('REPORT', { hasBody: true })
    return app
      .route({
        method,
        url: '/a',
        version: true,
        schema: { operationId: 'find', body },
        handler: echo
      })
      .ready()
  }
  const all = await serve(['POST', 'SEARCH', 'REPORT'], Type.String())
  t.same(changesBetween(all, await serve(['REPORT', 'POST'], Type.String())), [
    'breaking | was removed'
  ])
  t.same(changesBetween(await serve('POST', Type.String()), all), [
    'compatible | is new',
    'compatible | is new'
  ])
  t.same(
    changesBetween(
      await serve('SEARCH', Type.String()),
      await serve('SEARCH', Type.String({ maxLength: 3 }))
    ),
    ['breaking | body | now has maxLength 3']
  )
  t.same(Object.keys(all.laniakea.openapi('v1').paths['/v1/a']), ['post'])
})
