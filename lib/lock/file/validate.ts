import { isObject } from '../../contracts/schema/json-schema.js'
import { compareDocuments } from '../compare/documents.js'
import { LOCK_FORMAT, type LockedVersion } from './format.js'

type Test = (value: unknown) => boolean

const isText: Test = (value) => typeof value === 'string'
const isTextList: Test = (value) => Array.isArray(value) && value.every(isText)

function optional(test: Test): Test {
  return (value) => value === undefined || test(value)
}

function recordOf(test: Test): Test {
  return (value) => isObject(value) && Object.values(value).every(test)
}

const KEY_TESTS: Record<keyof LockedVersion, Test> = {
  api: isText,
  version: isText,
  default: (value) => typeof value === 'boolean',
  sunset: optional(isText),
  select: isTextList,
  aliases: optional(isTextList),
  options: optional((value) => isObject(value) && optional(isText)(value.publicPrefix)),
  definitions: recordOf(isText),
  examples: optional(recordOf(isObject)),
  document: (value) => isObject(value) && isObject(value.paths) && isObject(value.components)
}

/** Says what keeps a parsed file from being a lock, if anything. */
export function findFlaw(lock: unknown): string | undefined {
  if (!isObject(lock) || lock.lockFormat !== LOCK_FORMAT) return 'it has no valid "lockFormat"'
  if (!Array.isArray(lock.versions)) return 'it has no list of "versions"'

  const seen = new Set<string>()
  for (const [index, entry] of lock.versions.entries()) {
    const wrongKey = findWrongKey(isObject(entry) ? entry : {})
    if (wrongKey !== undefined) return `versions[${index}] has no valid "${wrongKey}"`

    const { api, version, document } = entry as LockedVersion
    if (seen.has(`${api} ${version}`)) return `it holds ${version} twice`
    seen.add(`${api} ${version}`)

    try {
      // Comparing a document with itself visits every route and follows every reference.
      compareDocuments(document, document)
    } catch (error) {
      return `the document of ${version} cannot be read (${(error as Error).message})`
    }
  }
  return undefined
}

function findWrongKey(entry: Record<string, unknown>): string | undefined {
  return Object.entries(KEY_TESTS).find(([key, test]) => !test(entry[key]))?.[0]
}
