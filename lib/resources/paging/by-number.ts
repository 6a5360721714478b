import type { FastifyRequest } from 'fastify'
import { pageByCursor } from '../../sql/pages/by-cursor.js'
import { pageByNumber } from '../../sql/pages/by-offset.js'
import type { RowPage } from '../../sql/pages/listing.js'
import type { Row } from '../../sql/untyped.js'
import type { Page } from '../../../types/pages.js'
import type { MergedOptions } from '../definition/merged-options.js'
import { createLinkStart } from './links.js'
import { countSchema, cursorSchema, INTEGER, TEXT_OR_NULL, type Pager } from './pager.js'

/** `paging: 'page'`: pages by number, each with a cursor that continues after it. */
export function createNumberPager(options: MergedOptions): Pager {
  const { names, hasTotal } = options
  const pageLinkStart = createLinkStart(names.page, [names.page, names.cursor])
  const cursorLinkStart = createLinkStart(names.cursor, [names.page, names.cursor])

  function toNumberedPage(
    { rows, total, nextCursor }: RowPage<Row>,
    page: number,
    count: number,
    request: FastifyRequest
  ): Page<Row> {
    const pages = total === undefined ? undefined : Math.ceil(total / count)
    // From past the end, the way back leads to the last page.
    const previous = Math.max(1, Math.min(page - 1, pages ?? Infinity))
    const linkStart = pageLinkStart(request)
    return {
      data: rows,
      meta: { page, per_page: count, total, pages, next_cursor: nextCursor },
      links: {
        prev: page === 1 ? null : linkStart + previous,
        next: nextCursor === null ? null : linkStart + (page + 1)
      }
    }
  }

  return {
    parameters: [
      [names.page, { type: 'integer', minimum: 1, description: 'The number of the page, from 1.' }],
      [names.count, countSchema(options)],
      [
        names.cursor,
        cursorSchema(`Continues after the page that gave it, in place of ${names.page}.`)
      ]
    ],
    meta: {
      type: 'object',
      required: ['per_page', 'next_cursor'],
      properties: {
        page: INTEGER,
        per_page: INTEGER,
        ...(hasTotal ? { total: INTEGER, pages: INTEGER } : {}),
        next_cursor: TEXT_OR_NULL
      }
    },
    async read(session, listing, values, request) {
      const count = values[names.count] as number
      const cursor = values[names.cursor] as string | undefined
      if (cursor === undefined) {
        const page = (values[names.page] as number | undefined) ?? 1
        const found = await pageByNumber(session, listing, page, count, hasTotal)
        return toNumberedPage(found, page, count, request)
      }
      const { rows, nextCursor } = await pageByCursor(session, listing, cursor, count)
      const next = nextCursor === null ? null : cursorLinkStart(request) + nextCursor
      return {
        data: rows,
        meta: { per_page: count, next_cursor: nextCursor },
        links: { prev: null, next }
      }
    }
  }
}
