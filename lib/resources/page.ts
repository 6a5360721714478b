import type { FastifyRequest } from 'fastify'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { ownUrl } from '../http/urls/build.js'
import type { RowPage } from '../sql/pages/paginate.js'
import type { Row } from '../sql/untyped.js'
import type { Page } from '../../types/resources.js'
import type { Offer } from './resource-version.js'

const TEXT_OR_NULL = { anyOf: [{ type: 'string' }, { type: 'null' }] }
const INTEGER = { type: 'integer' }

export function pageSchema(item: SchemaObject, hasTotal: boolean): SchemaObject {
  return {
    type: 'object',
    required: ['data', 'meta', 'links'],
    properties: {
      data: { type: 'array', items: item },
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
      links: {
        type: 'object',
        required: ['prev', 'next'],
        properties: { prev: TEXT_OR_NULL, next: TEXT_OR_NULL }
      }
    }
  }
}

/** `page` is nothing after a cursor. */
export function toPage(
  request: FastifyRequest,
  { names }: Offer,
  { rows, total, nextCursor }: RowPage<Row>,
  page: number | undefined,
  count: number
): Page<Row> {
  const { path, pairs } = ownUrl(request)
  let start = `${path}?`
  for (const pair of pairs) {
    const name = nameOf(pair)
    if (name !== names.page && name !== names.cursor) start += `${pair}&`
  }
  const link = (name: string, value: string | number): string =>
    `${start}${encodeURIComponent(name)}=${value}`

  if (page === undefined) {
    return {
      data: rows,
      meta: { per_page: count, next_cursor: nextCursor },
      links: { prev: null, next: nextCursor && link(names.cursor, nextCursor) }
    }
  }
  const pages = total === undefined ? undefined : Math.ceil(total / count)
  return {
    data: rows,
    meta: { page, per_page: count, total, pages, next_cursor: nextCursor },
    links: {
      // From past the end, the way back leads to the last page.
      prev:
        page === 1 ? null : link(names.page, Math.max(1, Math.min(page - 1, pages ?? Infinity))),
      next: nextCursor && link(names.page, page + 1)
    }
  }
}

function nameOf(pair: string): string {
  const equals = pair.indexOf('=')
  const name = equals < 0 ? pair : pair.slice(0, equals)
  return /[%+[]/.test(name)
    ? [...new URLSearchParams(name).keys()].join().replace(/\[\d*\]$/, '')
    : name
}
