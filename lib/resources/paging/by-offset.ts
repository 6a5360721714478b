import { pageByOffset } from '../../sql/pages/by-offset.js'
import type { MergedOptions } from '../definition/merged-options.js'
import { createLinkStart } from './links.js'
import { countSchema, INTEGER, type Pager } from './pager.js'

const OFFSET = {
  type: 'integer',
  minimum: 0,
  maximum: Number.MAX_SAFE_INTEGER,
  default: 0,
  description: 'The number of items to skip.'
}

/** `paging: 'offset'` */
export function createOffsetPager(options: MergedOptions): Pager {
  const { names, hasTotal } = options
  const offsetLinkStart = createLinkStart(names.offset)
  const meta = { offset: INTEGER, per_page: INTEGER, ...(hasTotal ? { total: INTEGER } : {}) }
  return {
    parameters: [
      [names.offset, OFFSET],
      [names.count, countSchema(options)]
    ],
    meta: { type: 'object', required: Object.keys(meta), properties: meta },
    async read(session, listing, values, request) {
      const offset = values[names.offset] as number
      const count = values[names.count] as number
      const slice = { offset, count, withTotal: hasTotal }
      const { rows, total, hasMore } = await pageByOffset(session, listing, slice)

      // From past the end, the way back leads to the last rows.
      const previous = Math.max(0, Math.min(offset, total ?? offset) - count)
      const linkStart = offsetLinkStart(request)
      return {
        data: rows,
        meta: { offset, per_page: count, total },
        links: {
          prev: offset === 0 ? null : linkStart + previous,
          next: hasMore ? linkStart + (offset + count) : null
        }
      }
    }
  }
}
