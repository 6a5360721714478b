import Fastify from 'fastify'
import laniakea, { defineApi } from '../../index.js'
import { compareWithLock } from '../../lib/lock/check.js'
import { lockOf } from '../../lib/lock/file/build.js'
import { printLock } from '../../lib/lock/file/print.js'
import { snapshotOf } from '../../lib/lock/snapshot/snapshot.js'
import { lines } from './documents.js'

export const echo = async (request) => ({ query: request.query })

/** An app of one version with a GET route for each set of options. */
export async function appWith(routes, lifecycle = {}) {
  const app = Fastify()
  await app.register(laniakea, { api: defineApi({ versions: ['v1'], lifecycle }) })
  for (const route of [routes].flat()) {
    app.route({ method: 'GET', url: '/a', version: true, handler: echo, ...route })
  }
  await app.ready()
  return app
}

/** What `check` says of the second app after `lock` has recorded the first. */
export function changesBetween(before, after) {
  const lock = JSON.parse(printLock(lockOf(snapshotOf(before))))
  return lines(compareWithLock(lock, snapshotOf(after)).changes)
}

export async function between(before, after) {
  return changesBetween(await appWith(before), await appWith(after))
}
