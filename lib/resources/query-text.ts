import { isObject } from '../contracts/schema/json-schema.js'

/** The texts of each parameter. */
export type QueryTexts = Map<string, string[]>

const LIST_MARK = /\[\d*\]$/
const NEEDS_SPLITTING = /[,\\]|^\s|\s$/
const MAX_NESTING = 5

/** Brings what any query parser gives to one form: `a[]`, `a[0]` and arrays become `a`, and `{ a: { gte } }` becomes `a[gte]`. */
export function flattenQuery(query: unknown): QueryTexts {
  const texts: QueryTexts = new Map()
  if (isObject(query)) for (const name of Object.keys(query)) addTexts(texts, name, query[name], 0)
  return texts
}

function addTexts(texts: QueryTexts, name: string, value: unknown, depth: number): void {
  if (value === undefined || value === null || value === '') return
  if (typeof value !== 'object' || value instanceof Date || depth > MAX_NESTING) {
    const key = name[name.length - 1] === ']' ? name.replace(LIST_MARK, '') : name
    const text =
      typeof value === 'object' ? JSON.stringify(value).replace(/^"|"$/g, '') : String(value)
    if (texts.get(key)?.push(text) === undefined) texts.set(key, [text])
  } else {
    for (const [key, item] of Object.entries(value)) {
      addTexts(texts, /^\d+$/.test(key) ? name : `${name}[${key}]`, item, depth + 1)
    }
  }
}

/** Splits at commas and drops the space around each item. `\,` is a comma within an item, and `\\` a backslash. */
export function splitList(text: string): string[] {
  if (!NEEDS_SPLITTING.test(text)) return [text]
  const items = text.includes('\\')
    ? text.match(/(?:\\[\\,]|[^,])+/g)!.map((item) => item.replace(/\\([\\,])/g, '$1'))
    : text.split(',')
  return items.map((item) => item.trim()).filter((item) => item !== '')
}

/** An offset's `+` arrives as a space when a client does not encode it. */
export function repairOffset(text: string): string {
  return text.replace(/^(\d{4}-\d\d-\d\d.\d\d:\d\d:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$/, '$1+$2')
}
