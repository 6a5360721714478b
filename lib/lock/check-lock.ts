import { resolve } from 'node:path'
import { InvalidOptions } from '../errors/core.js'
import { LockMissing } from '../errors/lock.js'
import { assertKnownOptions } from '../versions/options.js'
import { compareWithLock, type LockReport } from './check.js'
import { DEFAULT_LOCK, readLock, type Lock } from './file.js'
import { FOR_COMPARING, isFastify, snapshotOf } from './snapshot.js'

/** The options of `checkLock`. */
export interface CheckLockOptions {
  /** The path of the lock. Default: `laniakea.lock.json` in the working directory. */
  lock?: string
}

/**
 * Compares every API of an app with its lock, as `laniakea check` does. It makes the app ready, and leaves it open.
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
  const { lock = DEFAULT_LOCK } = options
  if (!isFastify(app)) {
    throw new InvalidOptions(
      'checkLock takes a Fastify instance. Await the function that builds it'
    )
  }
  if (typeof lock !== 'string') {
    throw new InvalidOptions('The lock option of checkLock must be the path of a file')
  }
  await app.ready()
  return compareWithLock(await requireLock(lock), snapshotOf(app, FOR_COMPARING))
}

export async function requireLock(file: string): Promise<Lock> {
  const lock = await readLock(file)
  if (lock === undefined) throw new LockMissing(resolve(file))
  return lock
}
