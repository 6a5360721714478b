import { pageBetweenCursors } from '../../sql/pages/by-cursor.js'
import type { MergedOptions } from '../definition/merged-options.js'
import { createLinkStart } from './links.js'
import { countSchema, cursorSchema, INTEGER, TEXT_OR_NULL, type Pager } from './pager.js'

/** `paging: 'cursor'` */
export function createCursorPager(options: MergedOptions): Pager {
  const { names } = options
  const cursorLinkStart = createLinkStart(names.cursor)
  const meta = { per_page: INTEGER, next_cursor: TEXT_OR_NULL, prev_cursor: TEXT_OR_NULL }
  return {
    parameters: [
      [names.count, countSchema(options)],
      [names.cursor, cursorSchema('Leads to the page after or before the one that gave it.')]
    ],
    meta: { type: 'object', required: Object.keys(meta), properties: meta },
    async read(session, listing, values, request) {
      const count = values[names.count] as number
      const cursor = values[names.cursor] as string | undefined
      const found = await pageBetweenCursors(session, listing, cursor, count)
      const { rows, prevCursor, nextCursor } = found

      const linkStart = cursorLinkStart(request)
      return {
        data: rows,
        meta: { per_page: count, next_cursor: nextCursor, prev_cursor: prevCursor },
        links: {
          prev: prevCursor === null ? null : linkStart + prevCursor,
          next: nextCursor === null ? null : linkStart + nextCursor
        }
      }
    }
  }
}
