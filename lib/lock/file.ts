import { readFile } from 'node:fs/promises'
import { isObject } from '../contracts/schema/json-schema.js'
import { FileFailed, LockDamaged, LockTooNew } from '../errors/lock.js'
import type { OpenApiDocument } from '../../types/openapi.js'
import { compareDocuments } from './compare/documents.js'
import { contractOf, mapValues } from './document.js'
import type { ApiSnapshot } from './snapshot.js'

export const DEFAULT_LOCK = 'laniakea.lock.json'

/** Every later release must open every earlier format: see the fixtures in test/lock. */
const LOCK_FORMAT = 1
const LINE_WIDTH = 120

export interface LockedVersion {
  api: string
  version: string
  default: boolean
  sunset?: string
  select: string[]
  /** By token, the version whose definition serves this one. */
  definitions: Record<string, string>
  document: OpenApiDocument
}

export interface Lock {
  lockFormat: number
  versions: LockedVersion[]
}

export function lockOf(apis: ApiSnapshot[]): Lock {
  return {
    lockFormat: LOCK_FORMAT,
    versions: apis.flatMap(({ id, select, versions }) =>
      versions
        .filter(({ draft }) => !draft)
        .map(({ name, isDefault, sunset, origins, document }) => ({
          api: id,
          version: name,
          default: isDefault,
          sunset,
          select,
          definitions: mapValues(origins, ({ servedBy }) => servedBy),
          document: contractOf(document)
        }))
    )
  }
}

export function printLock(lock: Lock): string {
  return `${print(JSON.parse(JSON.stringify(lock)), '', 0)}\n`
}

/** JSON with whatever is short on one line, so that a changed field is one changed line that shows its name. */
function print(value: unknown, indent: string, taken: number): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  const inner = `${indent}  `
  const items = Object.entries(value).map(([key, item]) => {
    const label = Array.isArray(value) ? '' : `${JSON.stringify(key)}: `
    return label + print(item, inner, label.length)
  })
  const [open, close] = Array.isArray(value) ? '[]' : '{}'
  const line =
    items.length === 0 || Array.isArray(value)
      ? `${open}${items.join(', ')}${close}`
      : `{ ${items.join(', ')} }`
  const fits =
    items.length === 0 || (!line.includes('\n') && indent.length + taken + line.length < LINE_WIDTH)
  return fits
    ? line
    : `${open}\n${items.map((item) => inner + item).join(',\n')}\n${indent}${close}`
}

/** Gives nothing if there is no such file. */
export async function readLock(file: string): Promise<Lock | undefined> {
  let text: string
  try {
    text = await readFile(file, 'utf8')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw new FileFailed('read', file, (error as Error).message)
  }

  let lock: unknown
  try {
    lock = JSON.parse(text.replace(/^\uFEFF/, ''))
  } catch (error) {
    throw new LockDamaged(
      file,
      /^<{7} /m.test(text)
        ? 'it holds the markers of a merge conflict'
        : `it is not JSON (${(error as Error).message})`
    )
  }
  if (
    isObject(lock) &&
    Number.isInteger(lock.lockFormat) &&
    Number(lock.lockFormat) > LOCK_FORMAT
  ) {
    throw new LockTooNew(file, Number(lock.lockFormat), LOCK_FORMAT)
  }
  const flaw = flawOf(lock)
  if (flaw !== undefined) throw new LockDamaged(file, flaw)
  return lock as Lock
}

function flawOf(lock: unknown): string | undefined {
  if (!isObject(lock) || lock.lockFormat !== LOCK_FORMAT) return 'it has no valid "lockFormat"'
  if (!Array.isArray(lock.versions)) return 'it has no list of "versions"'
  const isText = (value: unknown): boolean => typeof value === 'string'
  const seen = new Set<string>()
  for (const [index, entry] of lock.versions.entries()) {
    const {
      api,
      version,
      default: isDefault,
      sunset,
      select,
      definitions,
      document
    } = isObject(entry) ? entry : ({} as Record<string, unknown>)
    const wrong = Object.entries({
      api: isText(api),
      version: isText(version),
      default: typeof isDefault === 'boolean',
      sunset: sunset === undefined || isText(sunset),
      select: Array.isArray(select) && select.every(isText),
      definitions: isObject(definitions) && Object.values(definitions).every(isText),
      document: isObject(document) && isObject(document.paths) && isObject(document.components)
    }).find(([, isSound]) => !isSound)
    if (wrong !== undefined) return `versions[${index}] has no valid "${wrong[0]}"`
    if (seen.size === seen.add(`${api} ${version}`).size) return `it holds ${version} twice`
    try {
      // Comparing reads all of a document that will ever be read.
      compareDocuments(document as OpenApiDocument, document as OpenApiDocument)
    } catch (error) {
      return `the document of ${version} cannot be read (${(error as Error).message})`
    }
  }
}
