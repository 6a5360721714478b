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
    return texts.flatMap((text) => (isOneItem(text) ? toItems([text]) : splitAtCommas(text)))
  }
}

function splitAtCommas(text: string): string[] {
  return NEEDS_SPLITTING.test(text) ? toItems(text.match(ITEM) ?? []) : [text]
}

/** `\,` is a comma within an item, and `\\` a backslash. Space around an item is dropped. */
function toItems(parts: readonly string[]): string[] {
  return parts.map((part) => part.replace(ESCAPE, '$1').trim()).filter((item) => item !== '')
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
