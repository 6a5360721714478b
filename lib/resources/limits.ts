export interface Limits {
  listItems: number
  sortKeys: number
  searchLength: number
  rows: number
}

export const DEFAULT_LIMITS: Limits = {
  listItems: 100,
  sortKeys: 5,
  searchLength: 200,
  rows: 10_000
}
export const DEFAULT_MAX_COUNT = 100
