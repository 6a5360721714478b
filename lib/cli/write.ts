import { randomUUID } from 'node:crypto'
import { mkdir, realpath, rename, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { FileFailed } from '../errors/lock.js'

/** Whatever happens meanwhile, the file holds either its old text or all of the new one. */
export async function writeAtomically(file: string, text: string): Promise<void> {
  // Renaming onto a link would replace the link, and leave its target as it was.
  const target = await realpath(file).catch(() => file)
  const draft = `${target}.${randomUUID()}.tmp`
  try {
    await mkdir(dirname(target), { recursive: true })
    await writeFile(draft, text, { flush: true })
    await rename(draft, target)
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {})
    throw new FileFailed('write', file, (error as Error).message)
  }
}
