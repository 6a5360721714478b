import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'

const TYPESCRIPT = /\.([cm]?ts|tsx)$/
const NEEDS_LOADER = [
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX',
  'ERR_MODULE_NOT_FOUND'
]

/** The URL of the tsx of the user's project, if the file calls for it. Without it, Node may strip the types itself. */
export function findTsx(file: string): string | undefined {
  for (const base of TYPESCRIPT.test(file) ? [file, resolve('package.json')] : []) {
    try {
      return pathToFileURL(createRequire(base).resolve('tsx')).href
    } catch {}
  }
}

export async function importModule(
  file: string,
  hasTsx: boolean
): Promise<Record<string, unknown>> {
  // Where import() meets CommonJS that a loader has compiled, Node 20 gives it a require() that fails on packages such as Ajv.
  return hasTsx && isCommonJs(file)
    ? { default: createRequire(file)(file) }
    : import(pathToFileURL(file).href)
}

/** Whether tsx would probably mend an error that came without it. Node's type stripping does not take x.js to mean x.ts. */
export function callsForTsx(file: string, error: unknown): boolean {
  const { code = '' } = Object(error) as NodeJS.ErrnoException
  return TYPESCRIPT.test(file) && (NEEDS_LOADER.includes(code) || error instanceof SyntaxError)
}

function isCommonJs(file: string): boolean {
  if (/\.[cm]ts$/.test(file)) return file.endsWith('.cts')
  let folder = dirname(file)
  while (!existsSync(join(folder, 'package.json'))) {
    if (folder === dirname(folder)) return true
    folder = dirname(folder)
  }
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim()).type !== 'module'
}
