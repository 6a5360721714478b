import t from 'tap'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as core from '../../index.js'
import { lockOf } from '../../lib/lock/file/build.js'
import { printLock } from '../../lib/lock/file/print.js'
import { checkLock } from '../../lib/lock/index.js'
import { snapshotWithExamples } from '../../lib/lock/snapshot/snapshot.js'
import * as sql from '../../lib/resources/index.js'
import { lines } from './documents.js'
import { createShop } from './shop.js'
import { createVaried } from './varied.js'

// The fixtures were written by release 0.1, and must never be written again.
const fixture = (name) => join(import.meta.dirname, `fixtures/${name}.json`)

async function notableChanges(name, options) {
  const { changes } = await checkLock(await createVaried(core, sql, options), {
    lock: fixture(name)
  })
  return changes.filter(({ severity }) => severity !== 'compatible')
}

t.test('an app that uses nothing new writes the same lock as before', async (t) => {
  for (const [name, app] of [
    ['format-1', await createShop()],
    ['varied-unchanged', await createVaried(core, sql)]
  ]) {
    await app.ready()
    const text = printLock(lockOf(await snapshotWithExamples(app, [])))
    t.equal(text, readFileSync(fixture(name), 'utf8'), name)
  }
})

t.test('an old lock passes without a warning where a document was corrected', async (t) => {
  t.same(await notableChanges('varied-corrected', { corrected: true }), [])
  t.same(await notableChanges('varied-rare', { rare: true }), [])
})

t.test('an old lock holds a reply in short form to its fields', async (t) => {
  const change = { plain: { sum: { type: 'integer' }, note: { type: 'string', nullable: true } } }
  t.same(lines(await notableChanges('varied-corrected', { corrected: true, change })), [
    'breaking | reply 200 | total | was removed'
  ])
})
