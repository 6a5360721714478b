import { join } from 'node:path'
import { runInApp } from '../app/load.js'
import type { Call } from '../arguments.js'
import { EXIT_CODES, printJson, type Terminal } from '../terminal.js'
import { writeAtomically } from '../write.js'

export async function openapi(call: Call, { stdout, stderr }: Terminal): Promise<number> {
  const apis = await runInApp(call, 'documents', { unversioned: call.unversioned }, stderr)
  const folders = new Set<string>()
  for (const { id, documents } of apis) {
    const folder = apis.length === 1 ? '' : freeFolderFor(id, folders)
    folders.add(folder)
    for (const document of documents) {
      const file = join(call.out, folder, `${document.info.version}.json`)
      await writeAtomically(file, printJson(document))
      stdout.write(`${file}\n`)
    }
  }
  return EXIT_CODES.done
}

/** `/admin/api` gives `admin-api`. */
function freeFolderFor(apiId: string, taken: ReadonlySet<string>): string {
  const words = apiId.match(/[\p{L}\p{N}_]+/gu) ?? ['root']
  let folder = words.join('-').toLowerCase()
  while (taken.has(folder)) folder += '_'
  return folder
}
