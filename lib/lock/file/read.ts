import { readFile } from 'node:fs/promises'
import { resolve } from 'node:path'
import { isObject } from '../../contracts/schema/json-schema.js'
import { FileFailed, LockDamaged, LockMissing, LockTooNew } from '../../errors/lock.js'
import { decodeLock } from './decode.js'
import { LOCK_FORMAT, type Lock } from './format.js'
import { findFlaw } from './validate.js'

export async function requireLock(file: string): Promise<Lock> {
  const lock = await readLock(file)
  if (lock === undefined) throw new LockMissing(resolve(file))
  return lock
}

/** Gives nothing if there is no such file. */
export async function readLock(file: string): Promise<Lock | undefined> {
  let bytes: Buffer
  try {
    bytes = await readFile(file)
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    if (code === 'ENOENT') return undefined
    throw new FileFailed('read', file, message)
  }
  return parseLock(bytes, file)
}

/** `name` is what errors call the lock. */
export function parseLock(bytes: Buffer, name: string): Lock {
  const lock = parseJson(decodeLock(bytes, name), name)
  const format = isObject(lock) ? lock.lockFormat : undefined
  if (typeof format === 'number' && Number.isInteger(format) && format > LOCK_FORMAT) {
    throw new LockTooNew(name, format, LOCK_FORMAT)
  }
  const flaw = findFlaw(lock)
  if (flaw !== undefined) throw new LockDamaged(name, flaw)
  return lock as Lock
}

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    if (/^<{7} /m.test(text)) {
      throw new LockDamaged(name, 'it holds the markers of a merge conflict')
    }
    // The message quotes the text, which may hold anything.
    const cause = (error as Error).message.replace(/\p{Cc}/gu, ' ')
    throw new LockDamaged(name, `it is not JSON (${cause})`)
  }
}
