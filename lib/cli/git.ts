import { execFile } from 'node:child_process'
import { existsSync, realpathSync } from 'node:fs'
import { dirname, relative, resolve, sep } from 'node:path'
import { promisify } from 'node:util'
import { BaseNotRead } from '../errors/lock.js'
import type { Lock } from '../lock/file/format.js'
import { parseLock } from '../lock/file/read.js'

/** Reads a lock as it is at a git ref, whatever has become of it in the working tree. */
export async function readLockAt(ref: string, file: string): Promise<Lock> {
  const refuse = (reason: string): never => {
    throw new BaseNotRead(file, ref, reason)
  }
  // git would take such a ref for an option.
  if (ref.startsWith('-')) refuse('a ref cannot start with "-"')

  // git stores a link as the name of its target.
  const path = existsSync(file) ? realpathSync(file) : resolve(file)
  const folder = nearestFolderOf(path)
  const git = async (...args: string[]): Promise<Buffer> => {
    const options = { cwd: folder, encoding: 'buffer', maxBuffer: Infinity } as const
    return (await promisify(execFile)('git', args, options)).stdout
  }

  await git('rev-parse', '--git-dir').catch((error) => refuse(explainFailure(error)))
  const commit = await git('rev-parse', '--verify', '--quiet', `${ref}^{commit}`).catch(() =>
    refuse('git has no such ref. In a shallow clone, fetch it first')
  )
  const inCommit = `${commit.toString().trim()}:./${relative(folder, path).split(sep).join('/')}`
  const bytes = await git('cat-file', 'blob', inCommit).catch(() =>
    refuse('there is no such file at that ref. Check without --base until the lock is merged')
  )
  return parseLock(bytes, `${file} at ${ref}`)
}

function nearestFolderOf(path: string): string {
  let folder = dirname(path)
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder)
  return folder
}

function explainFailure({ code, stderr }: { code?: unknown; stderr?: Buffer }): string {
  return code === 'ENOENT' ? 'git is not installed' : `git says: ${String(stderr).trim()}`
}
