import { isObject } from '../../contracts/schema/json-schema.js'

/** What a request sends for one parameter. Empty values are left out. */
export interface SentParameter {
  texts: [string, ...string[]]
  /** Whether the name is repeated, or ends in `[]` or an index. Each text may then be one item. */
  isItemized: boolean
}

export type SentQuery = Map<string, SentParameter>

const LIST_MARK = /\[\d*\]$/
/** How clients that follow an OpenAPI document write `any[name][operator]`. */
const NESTED_BRACKETS = /\[([^[\]]+)\[([^[\]]+)\]\]$/
const INDEX = /^\d+$/
const MAX_NESTING = 5

/**
 * Brings what any query parser gives to one form. `a[]`, `a[0]` and arrays become `a`, and
 * `{ a: { gte } }` becomes `a[gte]`.
 */
export function flattenQuery(query: unknown): SentQuery {
  const sent: SentQuery = new Map()
  if (!isObject(query)) return sent
  for (const name of Object.keys(query)) addValue(sent, name, query[name], false, 0)
  return sent
}

function addValue(
  sent: SentQuery,
  name: string,
  value: unknown,
  isItem: boolean,
  depth: number
): void {
  if (value === undefined || value === null || value === '') return
  if (typeof value !== 'object') return addText(sent, name, String(value), isItem)
  if (value instanceof Date || depth > MAX_NESTING) {
    return addText(sent, name, JSON.stringify(value).replace(/^"|"$/g, ''), isItem)
  }
  for (const [key, inner] of Object.entries(value)) {
    if (INDEX.test(key)) addValue(sent, name, inner, true, depth + 1)
    else addValue(sent, `${name}[${key}]`, inner, false, depth + 1)
  }
}

function addText(sent: SentQuery, sentName: string, text: string, isItem: boolean): void {
  let name = sentName
  let isItemized = isItem
  if (name.endsWith(']')) {
    isItemized ||= LIST_MARK.test(name)
    name = name.replace(LIST_MARK, '').replace(NESTED_BRACKETS, '[$1][$2]')
  }

  const earlier = sent.get(name)
  if (earlier === undefined) {
    sent.set(name, { texts: [text], isItemized })
  } else {
    earlier.texts.push(text)
    earlier.isItemized = true
  }
}
