import { isObject } from '../contracts/schema/json-schema.js'

const PROSE = new Set([
  'title',
  'description',
  'example',
  'examples',
  'deprecated',
  'externalDocs',
  'xml',
  'errorMessage',
  '$comment',
  '$id',
  '$schema'
])

/** Whether a keyword says nothing about which values fit. */
export function isProse(keyword: string): boolean {
  return PROSE.has(keyword) || keyword.startsWith('x-')
}

/** JSON that is the same for equal values, whatever the order of their keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, item) => (isObject(item) ? withSortedKeys(item) : item))
}

export function withSortedKeys<Value>(object: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(object).sort(byKey))
}

/** Sorts entries by code unit, which is the same in every locale. */
export function byKey([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1
}
