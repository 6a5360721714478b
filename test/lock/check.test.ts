import t from 'tap'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../index.js'
import { checkLock } from '../../lib/lock/index.js'
import { lockOf } from '../../lib/lock/file/build.js'
import { printLock } from '../../lib/lock/file/print.js'
import { snapshotOf } from '../../lib/lock/snapshot/snapshot.js'
import { createShop } from './shop.js'

// Written by the first release. It must never be regenerated: it stands for the locks that users have committed.
const FORMAT_1 = join(import.meta.dirname, 'fixtures/format-1.json')
const directory = t.testdir()
let files = 0

function saved(text) {
  const file = join(directory, `${files++}.json`)
  writeFileSync(file, text)
  return file
}

async function lockText(app) {
  await app.ready()
  return printLock(lockOf(snapshotOf(app)))
}

const check = async (change, lock = FORMAT_1) => checkLock(await createShop(change), { lock })
const brief = ({ changes }) =>
  changes.map(({ severity, version, route, location, field }) =>
    [severity, version, route, location, field].filter(Boolean).join(' ')
  )
const ofVersion = (report, name) => ({
  changes: report.changes.filter(({ version }) => version === name)
})

t.test('a lock of format 1 opens, also with a byte-order mark and CRLF', async (t) => {
  t.strictSame(await check(), { ok: true, changes: [] })
  t.strictSame(
    await check({}, saved(`\uFEFF${readFileSync(FORMAT_1, 'utf8').replaceAll('\n', '\r\n')}`)),
    { ok: true, changes: [] }
  )
})

t.test(
  'a change to a nested contract is reported on each route and version that it reaches',
  async (t) => {
    const report = await check({ user: { name: Type.Union([Type.String(), Type.Null()]) } })
    t.equal(report.ok, false)
    t.equal(report.changes.length, 6)
    t.same(brief(ofVersion(report, 'v2')), [
      'breaking v2 GET /v2/me reply 200 name',
      'breaking v2 POST /v2/orders reply 201 buyer.name'
    ])
    t.strictSame(report.changes[0], {
      severity: 'breaking',
      kind: 'nullable',
      api: '/',
      version: 'v1',
      route: 'GET /v1/me',
      location: 'reply 200',
      field: 'name',
      reason: 'can now be null'
    })
  }
)

t.test('an enum whose type lists null already is seen to gain the value null', async (t) => {
  const withStates = (values) => ({ user: { state: { type: ['string', 'null'], enum: values } } })
  const lock = saved(await lockText(await createShop(withStates(['new']))))
  t.same((await check(withStates(['new']), lock)).changes, [])

  const report = await check(withStates(['new', null]), lock)
  t.same(brief(ofVersion(report, 'v2')), [
    'breaking v2 GET /v2/me reply 200 state',
    'breaking v2 POST /v2/orders reply 201 buyer.state'
  ])
  t.equal(report.changes[0].reason, 'can now be null')
})

t.test('compatible additions pass and are listed', async (t) => {
  const report = await check({
    order: { note: Type.Optional(Type.String()) },
    user: { age: Type.Integer() }
  })
  t.equal(report.ok, true)
  t.same(brief(ofVersion(report, 'v1')), [
    'compatible v1 GET /v1/me reply 200 age',
    'compatible v1 POST /v1/orders body note',
    'compatible v1 POST /v1/orders reply 201 buyer.age'
  ])
})

t.test('prose and a deprecation change neither the verdict nor the lock', async (t) => {
  const change = { description: 'Reworded.', lifecycle: { v1: { deprecated: '2026-01-01' } } }
  t.same((await check(change)).changes, [])
  t.equal(await lockText(await createShop(change)), await lockText(await createShop()))
  const { changes } = await check({
    lifecycle: { v1: { deprecated: '2026-01-01', sunset: '2999-01-01' } }
  })
  t.same(
    [
      ...new Set(
        changes.map(({ severity, version, location }) => `${severity} ${location ?? version}`)
      )
    ],
    ['warning v1', 'compatible reply 410']
  )
})

t.test('a version may leave only by retiring', async (t) => {
  const removed = await check({ versions: ['v2', 'v3'], prices: ['v2', 'v3'] })
  t.match(removed, { ok: false, changes: [{ version: 'v1', reason: /was removed.*retired/ }] })
  t.same(brief(await check({ lifecycle: { v1: { retired: true } } })), ['compatible v1'])
  t.match(await check({ lifecycle: { v3: { draft: true } } }), {
    ok: false,
    changes: [{ version: 'v3', reason: /draft/ }]
  })
})

t.test(
  'a draft is not locked, and a released version that is not locked is a warning',
  async (t) => {
    const versions = ['v1', 'v2', 'v3', 'v4']
    const draft = { versions, lifecycle: { v4: { draft: true }, v1: { retired: true } } }
    t.same(
      JSON.parse(await lockText(await createShop(draft))).versions.map(({ version }) => version),
      ['v2', 'v3']
    )
    t.same(brief(await check(draft)), ['compatible v1'])
    t.match(await check({ versions }), {
      ok: true,
      changes: [{ severity: 'warning', version: 'v4', reason: /not locked/ }]
    })
  }
)

t.test(
  'deleting what a newer version had inherited is caught, though no schema differs',
  async (t) => {
    const lifecycle = { v1: { retired: true } }
    const amount = async (change) =>
      (
        await (
          await createShop(change)
        ).inject({ method: 'POST', url: '/v2/orders', payload: { item: 'a' } })
      ).json().price.amount
    t.same(
      [
        await amount(),
        await amount({ lifecycle, prices: ['v3'] }),
        await amount({ lifecycle, prices: ['v2', 'v3'] })
      ],
      [1.5, 150, 1.5]
    )

    const deleted = await check({ lifecycle, prices: ['v3'] })
    t.same(brief(deleted), ['compatible v1', 'breaking v2'])
    t.match(deleted.changes[1], {
      kind: 'definition',
      reason: /inherited the output Price from v1, where it was deleted, and now gets that of v3/
    })
    t.same(
      brief(await check({ lifecycle, prices: ['v2', 'v3'] })),
      ['compatible v1'],
      'moving the definition mends it'
    )
    t.same(
      brief(await check({ prices: ['v1'] })),
      ['warning v3'],
      'a version that loses its own definition'
    )
    t.same(brief(await check({ fallback: 'latest' })), ['warning v2'], 'another fallback rule')
  }
)

t.test(
  'a new definition for a version that had inherited one is a warning, though no schema differs',
  async (t) => {
    t.match(await check({ prices: ['v1', 'v2', 'v3'] }), {
      ok: true,
      changes: [
        {
          severity: 'warning',
          kind: 'definition',
          version: 'v2',
          reason: /output Price of v2 in place of that of v1/
        }
      ]
    })
    const lock = saved(await lockText(await createShop({ prices: ['v1'], flags: { v1: true } })))
    t.same(
      brief(await check({ prices: ['v1', 'v2'], flags: { v1: true } }, lock)),
      ['warning v2', 'warning v3'],
      'and for those that inherit the new one'
    )
    t.same(
      brief(await check({ prices: ['v1'], flags: { v1: true, v3: false } }, lock)),
      ['warning v3'],
      'a service'
    )
  }
)

t.test(
  'deleting the binding of a service that a newer version had inherited is caught',
  async (t) => {
    const lock = saved(await lockText(await createShop({ flags: { v1: true, v3: false } })))
    const lifecycle = { v1: { retired: true } }
    t.match(await check({ lifecycle, flags: { v3: false } }, lock), {
      ok: false,
      changes: [{}, { version: 'v2', reason: /service Rounds from v1/ }]
    })
    t.same(brief(await check({ lifecycle, flags: { v2: true, v3: false } }, lock)), [
      'compatible v1'
    ])
  }
)

t.test('how a version is selected, and its error format, are part of its contract', async (t) => {
  t.match(
    ofVersion(await check({ plugin: { select: { path: true, query: 'v' } } }), 'v1').changes,
    [
      {
        severity: 'breaking',
        kind: 'selection',
        reason: 'can no longer be selected by header api-version'
      },
      { severity: 'compatible', reason: 'can now be selected by query parameter v' }
    ]
  )
  t.match(await check({ defaultVersion: 'v3' }), {
    ok: true,
    changes: [{ severity: 'warning', version: 'v2', reason: /now get v3/ }]
  })
  t.match(await check({ defaultVersion: null }), {
    ok: false,
    changes: [{ version: 'v2', reason: /are refused/ }]
  })
  const { changes } = await check({ plugin: { errorFormats: { v3: 'envelope' } } })
  t.equal(changes.length, 1)
  t.match(changes[0], {
    severity: 'breaking',
    version: 'v3',
    location: 'errors',
    reason: /^the error format changed: .*statusCode was removed/
  })
})

t.test('every API of an app is checked, however deep its scope', async (t) => {
  function build(fields) {
    const api = (path, type) => async (scope) => {
      await scope.register(laniakea, { api: defineApi({ versions: ['2', '1'] }) })
      scope.get(
        path,
        { version: true, schema: { response: { 200: Type.Object({ id: type }) } } },
        async () => ({})
      )
    }
    const app = Fastify()
    app.register(api('/a', fields[0]))
    app.register(api('/b', fields[1]))
    if (fields[2]) {
      app.register(
        async (outer) => {
          outer.register(api('/c', fields[2]), { prefix: '/admin' })
        },
        { prefix: '/internal' }
      )
    }
    return app
  }
  const [text, integer] = [Type.String(), Type.Integer()]
  const lock = saved(await lockText(build([text, text, text])))
  const where = async (fields) =>
    (await checkLock(build(fields), { lock })).changes.map(
      ({ api, version, route }) => `${api} ${route ?? version}`
    )
  t.same(await where([text, text, text]), [])
  t.same(await where([text, integer, integer]), [
    '/#2 GET /2/b',
    '/#2 GET /1/b',
    '/internal/admin GET /internal/admin/2/c',
    '/internal/admin GET /internal/admin/1/c'
  ])
  t.same(await where([text, text]), ['/internal/admin 2', '/internal/admin 1'])
})

t.test('a new field is one new line of the lock', async (t) => {
  const user = { email: Type.String({ format: 'email' }), nickname: Type.Optional(Type.String()) }
  const before = (await lockText(await createShop({ user }))).split('\n')
  const after = (
    await lockText(await createShop({ user: { ...user, age: Type.Optional(Type.Integer()) } }))
  ).split('\n')
  t.equal(after.length, before.length + 3)
  t.same(
    after.filter((line) => !before.includes(line)).map((line) => line.trim()),
    Array(3).fill('"age": { "type": "integer" },')
  )
})

t.test('a lock that is missing, damaged or too new gives a clear error', async (t) => {
  const sound = readFileSync(FORMAT_1, 'utf8')
  const edited = (edit) => {
    const lock = JSON.parse(sound)
    edit(lock, lock.versions[0])
    return JSON.stringify(lock)
  }
  const DAMAGED = [
    ['', /not JSON/],
    [sound.slice(0, 500), /not JSON/],
    [`<<<<<<< HEAD\n${sound}`, /merge conflict/],
    ['null', /lockFormat/],
    ['{ "name": "a package" }', /lockFormat/],
    ['{ "lockFormat": 1 }', /versions/],
    ['{ "lockFormat": 1, "versions": [null] }', /versions\[0\] has no valid "api"/],
    [
      edited((lock, v1) => {
        v1.select = 'path'
      }),
      /"select"/
    ],
    [
      edited((lock, v1) => {
        v1.sunset = 2030
      }),
      /"sunset"/
    ],
    [
      edited((lock, v1) => {
        delete v1.document.paths
      }),
      /"document"/
    ],
    [
      edited((lock, v1) => {
        lock.versions.push(v1)
      }),
      /v1 twice/
    ],
    [
      edited((lock, v1) => {
        delete v1.document.components.schemas.User
      }),
      /of v1 cannot be read.*schemas\/User leads nowhere/
    ],
    [
      edited((lock, v1) => {
        v1.document.paths['/v1/me'].get = null
      }),
      /of v1 cannot be read/
    ]
  ]
  for (const [text, message] of DAMAGED) {
    await t.rejects(check({}, saved(text)), { code: 'LNK_LOCK_DAMAGED', message })
  }
  await t.rejects(check({}, saved('{ "lockFormat": 2 }')), {
    code: 'LNK_LOCK_TOO_NEW',
    message: /format 2.*Upgrade/
  })
  await t.rejects(check({}, join(directory, 'none.json')), {
    code: 'LNK_LOCK_MISSING',
    message: /laniakea lock/
  })
  await t.rejects(check({}, directory), { code: 'LNK_FILE_FAILED' })
})

t.test('a wrong call of checkLock says how to mend it', async (t) => {
  await t.rejects(checkLock(createShop()), { code: 'LNK_INVALID_OPTIONS', message: /Await/ })
  await t.rejects(checkLock(await createShop(), { file: 'a' }), {
    code: 'LNK_INVALID_OPTIONS',
    message: /no option "file"/
  })
  await t.rejects(checkLock(await createShop(), { lock: 3 }), { code: 'LNK_INVALID_OPTIONS' })
  await t.rejects(checkLock(Fastify(), { lock: FORMAT_1 }), { code: 'LNK_NO_API' })
})
