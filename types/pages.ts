/** How a resource divides its list: by page number, by offset or by cursor. */
export type Paging = 'page' | 'offset' | 'cursor'

/** One page of a resource. Without an envelope, this is also its shape on the wire. */
export interface Page<Model> {
  data: Model[]
  /** After a cursor there is no `page`, `total` or `pages`. */
  meta: {
    page?: number
    per_page: number
    total?: number
    pages?: number
    next_cursor: string | null
  }
  links: { prev: string | null; next: string | null }
}

/**
 * One page of a resource with `paging: 'offset'`.
 *
 * @example
 * const toBody = (page: OffsetPage<TrackRow>) => ({ items: page.data, start: page.meta.offset })
 */
export interface OffsetPage<Model> {
  data: Model[]
  /** With `total: false` there is no `total`. */
  meta: { offset: number; per_page: number; total?: number }
  links: { prev: string | null; next: string | null }
}

/**
 * One page of a resource with `paging: 'cursor'`.
 *
 * @example
 * const toBody = (page: CursorPage<TrackRow>) => ({ items: page.data, back: page.links.prev })
 */
export interface CursorPage<Model> {
  data: Model[]
  meta: { per_page: number; next_cursor: string | null; prev_cursor: string | null }
  links: { prev: string | null; next: string | null }
}

export type PageOf<Kind extends Paging, Model> = {
  page: Page<Model>
  offset: OffsetPage<Model>
  cursor: CursorPage<Model>
}[Kind]
