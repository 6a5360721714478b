import type { FastifyRequest } from 'fastify'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { MAX_CURSOR_LENGTH } from '../../sql/pages/cursor.js'
import type { Listing } from '../../sql/pages/listing.js'
import type { Session } from '../../sql/query/statement.js'
import type { Row } from '../../sql/untyped.js'
import type { PageOf, Paging } from '../../../types/pages.js'
import type { MergedOptions } from '../definition/merged-options.js'

export type QueryValues = Readonly<Record<string, unknown>>

/** One way to divide a list into pages. */
export interface Pager {
  /** Its query parameters, by name. */
  readonly parameters: ReadonlyArray<readonly [name: string, schema: SchemaObject]>
  /** The schema of a page's `meta`. */
  readonly meta: SchemaObject
  /** `values` have passed the schemas of `parameters`. */
  read(
    session: Session,
    listing: Listing,
    values: QueryValues,
    request: FastifyRequest
  ): Promise<PageOf<Paging, Row>>
}

export const INTEGER = { type: 'integer' }
export const TEXT_OR_NULL = { anyOf: [{ type: 'string' }, { type: 'null' }] }

export function countSchema({ count }: MergedOptions): SchemaObject {
  return {
    type: 'integer',
    minimum: 1,
    maximum: count.max,
    default: count.default,
    description: 'The size of a page.'
  }
}

export function cursorSchema(description: string): SchemaObject {
  return { type: 'string', maxLength: MAX_CURSOR_LENGTH, description }
}

export function pageSchema(item: SchemaObject, { meta }: Pager): SchemaObject {
  return {
    type: 'object',
    required: ['data', 'meta', 'links'],
    properties: {
      data: { type: 'array', items: item },
      meta,
      links: {
        type: 'object',
        required: ['prev', 'next'],
        properties: { prev: TEXT_OR_NULL, next: TEXT_OR_NULL }
      }
    }
  }
}
