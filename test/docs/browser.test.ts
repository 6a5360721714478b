import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer, request } from 'node:http'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import t from 'tap'
import { startStore } from './store.js'

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path))
const MISSING = 'Chromium is not on PATH. Install it to test the docs page in a browser'

t.setTimeout(300_000)

const skip = executablePath === undefined && !process.env.CI && MISSING

/** A page that may reach `origin` alone, with what it asked of other hosts and the errors it met. */
async function openPage(t, origin) {
  if (executablePath === undefined) throw new Error(MISSING)
  const browser = await chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync'
    ]
  })
  t.teardown(() => browser.close())
  const page = await browser.newPage({ viewport: { width: 1100, height: 760 } })
  page.setDefaultTimeout(90_000)
  const foreign = []
  const errors = []
  await page.route(
    (url) => url.origin !== origin,
    (route) => {
      foreign.push(route.request().url())
      return route.abort()
    }
  )
  page.on('pageerror', (error) => errors.push(error.message))
  // What the page's own policy blocks never becomes a request, and shows here.
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()))

  const operationAt = (path) =>
    page.locator('.opblock', { has: page.locator(`[data-path="${path}"]`) })
  async function run(path, fill) {
    const operation = operationAt(path)
    await operation.locator('.opblock-summary-control').click()
    await operation.getByRole('button', { name: 'Try it out' }).click()
    await fill((name) => operation.locator(`tr[data-param-name="${name}"]`))
    await operation.getByRole('button', { name: 'Execute' }).click()
    const live = operation.locator('.live-responses-table .response')
    return {
      status: await live.locator('.response-col_status').innerText(),
      body: JSON.parse(await live.locator('.highlight-code code').innerText())
    }
  }

  return { page, foreign, errors, operationAt, run }
}

/** Serves `target` under /shop, and strips that from each URL. */
async function startProxy(t, target) {
  const proxy = createServer((incoming, outgoing) => {
    if (!incoming.url.startsWith('/shop/')) return outgoing.writeHead(404).end()
    const { method, headers } = incoming
    const forwarded = request(target + incoming.url.slice('/shop'.length), { method, headers })
    forwarded.on('response', (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers))
    )
    incoming.pipe(forwarded)
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    proxy.close()
    proxy.closeAllConnections()
  })
  return `http://127.0.0.1:${proxy.address().port}`
}

t.test(
  'the page switches version and runs a request, and asks no other host',
  { skip },
  async (t) => {
    const origin = await startStore(t)
    const { page, foreign, errors, operationAt, run } = await openPage(t, origin)

    await page.goto(`${origin}/docs`)
    await operationAt('/v2/invoices').waitFor()
    t.same(await page.locator('.topbar select option').allInnerTexts(), [
      'v3',
      'v2',
      'v1 (deprecated)'
    ])
    const list = await run('/v2/tracks', async (row) => {
      await row('duration_ms[gte]').locator('input').fill('215000')
      await row('with').locator('select').selectOption(['album', 'category'])
    })
    t.match(list, {
      status: '200',
      body: {
        data: [
          {
            id: 1,
            duration_ms: 215000,
            album: { title: 'Immense Heaven' },
            category: { name: 'Rock' }
          }
        ]
      }
    })
    t.ok(list.body.data.every((track) => track.duration_ms >= 215000))

    await page.locator('.topbar select').selectOption({ label: 'v1 (deprecated)' })
    await operationAt('/v1/tracks').waitFor()
    t.match(await page.locator('.information-container').innerText(), 'Deprecated: 2026-06-01')
    t.equal(await page.locator('[data-path*="invoices"]').count(), 0)
    const item = await run('/v1/tracks/{id}', (row) => row('id').locator('input').fill('1'))
    t.match(item, { status: '200', body: { id: 1, milliseconds: 215000, price: 0.99 } })

    // DOCS_SCREENSHOT=docs/openapi.png renews the picture in the docs.
    if (process.env.DOCS_SCREENSHOT) {
      await page.goto(`${origin}/docs/?urls.primaryName=v2`)
      await operationAt('/v2/invoices').waitFor()
      await page.screenshot({ path: process.env.DOCS_SCREENSHOT })
    }
    t.same(foreign, [])
    t.same(errors, [])
  }
)

t.test(
  'behind a proxy that strips /shop, the page works without an option',
  { skip },
  async (t) => {
    const origin = await startProxy(t, await startStore(t))
    const { page, errors, run } = await openPage(t, origin)

    for (const address of ['/shop/docs', '/shop/docs/', '/shop/docs/?urls.primaryName=v2']) {
      await page.goto(origin + address)
      const item = await run('/v2/tracks/{id}', (row) => row('id').locator('input').fill('1'))
      t.match(item, { status: '200', body: { id: 1, price_cents: 99 } }, address)
    }
    t.same(errors, [])
  }
)
