import type { Selection } from '../query/select.js'

/** The rows that are divided into pages, in their order. */
export type Listing = Pick<Selection, 'table' | 'conditions' | 'orders' | 'paths'>

/** What a repository's `paginate` gives. */
export interface RowPage<Model> {
  rows: Model[]
  /** The number of rows on all pages. Absent after a cursor, and with `total: false`. */
  total?: number
  /** Continues after the last row. Null on the last page. */
  nextCursor: string | null
}
