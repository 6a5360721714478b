import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'

const LOADER_ERRORS = ['ERR_UNKNOWN_FILE_EXTENSION', 'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX']

export function isTypeScript(file: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(file)
}

/** The URL of the tsx of the user's project, if it has one. */
export function findTsx(file: string): string | undefined {
  for (const base of [file, resolve('package.json')]) {
    try {
      return pathToFileURL(createRequire(base).resolve('tsx')).href
    } catch {
      // It is not installed there.
    }
  }
  return undefined
}

export async function importModule(
  file: string,
  hasTsx: boolean
): Promise<Record<string, unknown>> {
  // If import() meets CommonJS that a loader has compiled, Node 20 gives it a require() that fails
  // on packages such as Ajv.
  if (hasTsx && isCommonJs(file)) return { default: createRequire(file)(file) }
  return import(pathToFileURL(file).href)
}

/** Whether tsx would probably mend an error that came without it. */
export function needsTsx(file: string, error: unknown): boolean {
  const { code = '', message = '' } = Object(error) as NodeJS.ErrnoException
  if (isTypeScript(file)) {
    // Node's own type stripping does not take x.js to mean x.ts.
    const isNotFound = code === 'ERR_MODULE_NOT_FOUND'
    if (isNotFound || error instanceof SyntaxError) return true
  }
  return LOADER_ERRORS.includes(code) || /^@fastify\/autoload cannot import/.test(message)
}

function isCommonJs(file: string): boolean {
  if (/\.c[jt]s$/.test(file)) return true
  if (/\.m[jt]s$/.test(file)) return false

  let folder = dirname(file)
  while (!existsSync(join(folder, 'package.json'))) {
    if (folder === dirname(folder)) return true
    folder = dirname(folder)
  }
  // trim() also drops a byte-order mark.
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim())
  return manifest.type !== 'module'
}
