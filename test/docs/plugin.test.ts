import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { runInNewContext } from 'node:vm'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import Fastify from 'fastify'
import t from 'tap'
import laniakea, { defineApi } from '../../index.js'
import docs from '../../lib/docs/index.js'
import { handler, operationsOf } from '../openapi/support.js'
import { createApp } from '../support/app.js'

const createApi = () =>
  defineApi({
    versions: ['v0', 'v1', 'v2', 'v3'],
    lifecycle: { v0: { retired: true }, v1: { deprecated: '2026-06-01' }, v3: { draft: true } }
  })

async function createDocs(t, options) {
  const app = await createApp(t, {
    api: createApi(),
    select: { path: true, header: 'api-version' }
  })
  await app.register(docs, options)
  app.get('/ping', { version: true }, handler)
  return app
}

const statuses = (app, urls) =>
  Promise.all(urls.map(async (url) => (await app.inject(url)).statusCode))
const documentUrls = ['v0', 'v1', 'v2', 'v3', 'v9'].map(
  (version) => `/docs/${version}/openapi.json`
)

/** The list in the version switcher, as a browser at `pathname` works it out. */
async function documentListOf(app, pathname) {
  const script = (await app.inject(`${pathname}/static/swagger-initializer.js`)).body
  const [, list] = /"urls":(.*?),"urls.primaryName"/.exec(script)
  return JSON.parse(runInNewContext(`JSON.stringify(${list})`, { location: { pathname } }))
}

t.test('it serves the document of each released version', async (t) => {
  const options = { info: { title: 'Shop' }, unversioned: true }
  const app = await createDocs(t, options)
  t.same(await statuses(app, documentUrls), [404, 200, 200, 404, 404])
  const reply = await app.inject('/docs/v1/openapi.json')
  t.equal(reply.headers['content-type'], 'application/json; charset=utf-8')
  t.same(reply.json(), app.laniakea.openapi('v1', options))
  t.same(operationsOf(reply.json()), ['GET /v1/ping'], 'its own routes are not in it')
  for (const url of ['/docs/json', '/docs/yaml']) {
    t.equal((await app.inject(url)).json().info.version, 'v2')
  }
})

t.test('the versions option publishes a draft, or holds a version back', async (t) => {
  const app = await createDocs(t, { versions: ['v3', 'v1'] })
  t.same(await statuses(app, documentUrls), [404, 200, 404, 200, 404])
  const { body } = await app.inject('/docs/static/swagger-initializer.js')
  t.match(
    body,
    '"urls":[{"name":"v3 (draft)","url":"/docs/v3/openapi.json"},{"name":"v1 (deprecated)","url":"/docs/v1/openapi.json"}]'
  )
  t.strictSame(await documentListOf(app, '/docs'), [
    { name: 'v3 (draft)', url: '/docs/v3/openapi.json' },
    { name: 'v1 (deprecated)', url: '/docs/v1/openapi.json' }
  ])
})

t.test('the page shows its title as text, and takes settings for Swagger UI', async (t) => {
  const app = await createDocs(t, { info: { title: 'Q&A </title>' }, ui: { docExpansion: 'none' } })
  const page = await app.inject('/docs')
  t.match(page.body, '<title>Q&#38;A &#60;/title&#62;</title>')
  t.match(page.headers['content-security-policy'], "default-src 'self'")
  t.match((await app.inject('/docs/static/swagger-initializer.js')).body, '"docExpansion":"none"')
  t.equal((await app.inject('/v2/ping')).headers['content-security-policy'], undefined)
})

t.test(
  'each API has its own page, under its prefix, outside version groups and behind the hooks of its scope',
  async (t) => {
    const app = Fastify()
    t.teardown(() => app.close())
    for (const prefix of ['/shop', '/admin']) {
      app.register(
        async (scope) => {
          await scope.register(laniakea, { api: createApi() })
          scope.register(
            async (group) => {
              if (prefix === '/admin') {
                group.addHook('onRequest', async (_request, reply) => reply.code(401).send())
              }
              group.get('/ping', handler)
              await group.register(docs, { prefix: '/reference/' })
            },
            { apiVersion: true }
          )
        },
        { prefix }
      )
    }
    const assets = [
      ...(await app.inject('/shop/reference')).body.matchAll(/(?:src|href)="([^"]+)"/g)
    ].map(([, url]) => new URL(url, 'http://localhost/shop/reference').pathname)
    t.ok(assets.length >= 4)
    const urls = [
      '/shop/reference',
      '/shop/reference/',
      '/shop/reference/v1/openapi.json',
      ...assets
    ]
    t.same(
      await statuses(app, urls),
      urls.map(() => 200)
    )
    t.same(
      await statuses(
        app,
        urls.map((url) => url.replace('/shop', '/admin'))
      ),
      urls.map(() => 401)
    )
    t.match(await documentListOf(app, '/shop/reference'), [
      { url: '/shop/reference/v2/openapi.json' },
      { url: '/shop/reference/v1/openapi.json' }
    ])
  }
)

t.test("it lives beside the app's own Swagger UI", async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  await app.register(swagger, { openapi: { info: { title: 'Shop', version: '7.0.0' } } })
  await app.register(swaggerUi)
  await app.register(laniakea, { api: createApi() })
  await app.register(docs)
  app.get('/ping', { version: true }, handler)
  t.match((await app.inject('/docs/v1/openapi.json')).json().info, { title: 'Shop', version: 'v1' })
  const own = (await app.inject('/documentation/json')).json()
  t.same([own.info.version, operationsOf(own)], ['7.0.0', ['GET /v2/ping']])
})

t.test('a mistake in its options fails at boot', async (t) => {
  await t.rejects(async () => await Fastify().register(docs), {
    code: 'LNK_INVALID_OPTIONS',
    message: /after fastify-laniakea/
  })
  for (const [options, code] of [
    [{ routePrefix: '/docs' }, 'LNK_INVALID_OPTIONS'],
    [{ prefix: 'docs' }, 'LNK_INVALID_OPTIONS'],
    [{ ui: 'yes' }, 'LNK_INVALID_OPTIONS'],
    [{ info: 'Shop' }, 'LNK_INVALID_OPTIONS'],
    [{ versions: [] }, 'LNK_INVALID_OPTIONS'],
    [{ versions: ['v9'] }, 'LNK_UNDECLARED_VERSION'],
    [{ versions: ['v0'] }, 'LNK_RETIRED_VERSION']
  ]) {
    await t.rejects(createDocs(t, options), { code }, JSON.stringify(options))
  }
})

t.test(
  'where no swagger package is installed, the documents are served and the page asks for its package',
  async (t) => {
    const withoutSwagger =
      "export const resolve = (specifier, context, next) => next(specifier.replace('@fastify/swagger', '@fastify/not-installed'), context)"
    const script = `
    (await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(withoutSwagger)}`)})
    const { default: Fastify } = await import('fastify')
    const { laniakea, defineApi } = await import('./index.ts')
    const { docs } = await import('./lib/docs/index.ts')
    for (const ui of [false, true]) {
      const app = Fastify().register(laniakea, { api: defineApi({ versions: ['v1'] }) }).register(docs, { ui })
      console.log(await app.ready().then(async () => (await app.inject('/docs/v1/openapi.json')).statusCode + ' ' + (await app.inject('/docs')).statusCode, (error) => error.code))
    }`
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--import=tsx', '--input-type=module', '--eval', script],
      { cwd: new URL('../..', import.meta.url) }
    )
    t.equal(stdout, '200 404\nLNK_MISSING_PEER\n')
  }
)
