export const DEFAULT_LIMITS = {
  listItems: 100,
  sortKeys: 5,
  searchLength: 200,
  rows: 10_000,
  totalRows: 250_000,
  fields: 100,
  anyFilters: 20
}

export type Limits = typeof DEFAULT_LIMITS

export const DEFAULT_MAX_COUNT = 100

/** The most names in one path of `fields`. An output that holds itself has paths without end. */
export const MAX_FIELD_DEPTH = 10
