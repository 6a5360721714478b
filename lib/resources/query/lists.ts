import { isObject, type SchemaObject } from '../../contracts/schema/json-schema.js'
import { branchesOf, isEnumeration } from '../filters/value-schema.js'
import type { SentParameter } from './sent-query.js'

const NEEDS_SPLITTING = /[,\\]|^\s|\s$/
const ITEM = /(?:\\[\\,]|[^,])+/g
const ESCAPE = /\\([\\,])/g
const FORMATS_WITHOUT_COMMAS: readonly unknown[] = [
  'uuid',
  'date',
  'time',
  'date-time',
  'email',
  'hostname',
  'ipv4',
  'ipv6'
]

/**
 * Gives the function that reads a list's items. A value is split at its commas, unless the items
 * are free text and the request sends them one by one: `country[]=Korea, Republic of`.
 */
export function createListSplitter(schema: SchemaObject): (sent: SentParameter) => string[] {
  const isOneItem = createFreeTextTest(schema.items)
  return function splitItems({ texts, isItemized }) {
    if (!isItemized) return splitAtCommas(texts[0])
    return texts.flatMap((text) => (isOneItem(text) ? unescaped([text]) : splitAtCommas(text)))
  }
}

function splitAtCommas(text: string): string[] {
  if (!NEEDS_SPLITTING.test(text)) return [text]
  if (!text.includes('\\')) return trimmed(text.split(','))
  return unescaped(text.match(ITEM) ?? [])
}

/** `\,` is a comma within an item, and `\\` a backslash. */
function unescaped(items: readonly string[]): string[] {
  return trimmed(items.map((item) => item.replace(ESCAPE, '$1')))
}

function trimmed(items: readonly string[]): string[] {
  return items.map((item) => item.trim()).filter((item) => item !== '')
}

/** Text with a pattern, such as a decimal, is free only as far as the pattern allows. */
function createFreeTextTest(items: unknown): (text: string) => boolean {
  const patterns = (isObject(items) ? branchesOf(items) : [])
    .filter(isFreeText)
    .map((branch) => new RegExp((branch.pattern as string | undefined) ?? '', 'u'))
  return (text) => patterns.some((pattern) => pattern.test(text))
}

function isFreeText(schema: SchemaObject): boolean {
  return (
    [schema.type].flat().includes('string') &&
    !isEnumeration(schema) &&
    !FORMATS_WITHOUT_COMMAS.includes(schema.format)
  )
}
