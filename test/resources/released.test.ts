import t from 'tap'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkLock } from '../../lib/lock/index.js'
import { createBlog, idsOf } from '../support/blog.js'
import { eachDatabase } from '../support/databases.js'
import { createReleasedApp, DATA, ORDERS, URLS } from './released-app.js'

const fixture = (name) => join(import.meta.dirname, 'fixtures', name)
const released = JSON.parse(readFileSync(fixture('released.json'), 'utf8'))

eachDatabase(t, async (t, database) => {
  await createBlog(database, DATA)
  const app = await createReleasedApp(t, database.db)

  await t.test('a cursor of release 0.1.0 continues where it did', async (t) => {
    for (const order of ORDERS) {
      const [cursor, remainingIds] = released.cursors[database.server][order].split(' ')
      const reply = await app.inject(`/v2/posts?order_by=${order}&cursor=${cursor}`)
      t.equal(idsOf(reply.json().data ?? []).join(), remainingIds, order)
    }
  })

  if (database.server !== 'sqlite') return

  await t.test('an app that turns nothing on gets the replies of release 0.1.0', async (t) => {
    for (const url of URLS) t.equal((await app.inject(url)).body, released.replies[url], url)
  })

  await t.test('an app that turns nothing on matches its lock of release 0.1.0', async (t) => {
    const report = await checkLock(app, { lock: fixture('released.lock.json') })
    t.strictSame([report.ok, report.changes], [true, []])
  })

  await t.test('an app that turns nothing on gets the documents of release 0.1.0', async (t) => {
    for (const version of ['v1', 'v2']) {
      t.equal(
        JSON.stringify(app.laniakea.openapi(version), null, 1),
        JSON.stringify(released.documents[version], null, 1),
        version
      )
    }
  })
})
