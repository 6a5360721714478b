import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions } from '../versions/options.js'
import { compareWithLock, type LockReport } from './check.js'
import { DEFAULT_LOCK } from './file/format.js'
import { requireLock } from './file/read.js'
import { isFastify } from './snapshot/apis.js'
import { snapshotWithExamples } from './snapshot/snapshot.js'

/** The options of `checkLock`. */
export interface CheckLockOptions {
  /** The path of the lock. Default: `laniakea.lock.json` in the working directory. */
  lock?: string
}

/**
 * Compares every API of an app with its lock, as `laniakea check` does. It makes the app ready,
 * and leaves it open.
 *
 * @example
 * const { ok, changes } = await checkLock(app)
 * assert.ok(ok, JSON.stringify(changes, null, 2))
 */
export async function checkLock(
  app: { ready(): unknown },
  options: CheckLockOptions = {}
): Promise<LockReport> {
  assertKnownOptions('checkLock', options, ['lock'])
  const { lock: file = DEFAULT_LOCK } = options
  if (!isFastify(app)) {
    throw new InvalidOptions(
      'checkLock takes a Fastify instance. Await the function that builds it'
    )
  }
  if (typeof file !== 'string') {
    throw new InvalidOptions('The lock option of checkLock must be the path of a file')
  }
  await app.ready()
  const lock = await requireLock(file)
  return compareWithLock(lock, await snapshotWithExamples(app, lock.versions))
}
