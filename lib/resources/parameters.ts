import { isObject, type SchemaObject } from '../contracts/schema/json-schema.js'
import { MAX_CURSOR_LENGTH } from '../sql/pages/cursor.js'
import type { Offer } from './resource-version.js'
import { listSchema } from './value-schema.js'

export type Mode = 'page' | 'list' | 'item'

export interface Parameter {
  readonly schema: SchemaObject
  /** The filter that it belongs to, and its operator there. */
  readonly filter?: { name: string; operator: string }
  /** For `order_by` and `with`: the names that it takes, and what they are called. */
  readonly choices?: { what: string; names: readonly string[]; accepts: (name: string) => boolean }
}

/** The query parameters of one of a resource's routes. */
export function parametersOf(offer: Offer, mode: Mode): Map<string, Parameter> {
  const { names, limits, sorters, inclusions, count } = offer
  const parameters = new Map<string, Parameter>()
  const choice = (
    what: string,
    all: string[],
    maxItems: number,
    defaults: readonly string[],
    description: string
  ): Parameter => ({
    schema: {
      ...listSchema({ type: 'string', enum: all }, maxItems),
      description,
      ...(defaults.length > 0 ? { default: defaults } : {})
    },
    choices: {
      what,
      names: all.filter((name) => !name.startsWith('-')),
      accepts: (name) => all.includes(name)
    }
  })

  if (mode !== 'item') {
    for (const [name, filter] of offer.filters) {
      const schemas = Object.entries(filter.parameters(limits))
      for (const [operator, schema] of schemas) {
        const notes =
          operator === ''
            ? {
                description: filter.description,
                default: schemas.length === 1 ? filter.default : undefined
              }
            : {}
        const stated = Object.fromEntries(
          Object.entries(notes).filter(([, value]) => value !== undefined)
        )
        parameters.set(operator === '' ? name : `${name}[${operator}]`, {
          schema: { ...schema, ...stated },
          filter: { name, operator }
        })
      }
    }
    if (sorters.size > 0) {
      parameters.set(
        names.orderBy,
        choice(
          'sorters',
          [...sorters.keys()],
          limits.sortKeys,
          offer.defaultOrder,
          'What to sort by. A leading minus reverses a key.'
        )
      )
    }
  }
  if (inclusions.size > 0) {
    parameters.set(
      names.with,
      choice(
        'inclusions',
        [...inclusions.keys()],
        limits.listItems,
        offer.defaultInclusions,
        'What to include in each item.'
      )
    )
  }
  if (mode === 'page') {
    parameters.set(names.page, {
      schema: { type: 'integer', minimum: 1, description: 'The number of the page, from 1.' }
    })
    parameters.set(names.count, {
      schema: {
        type: 'integer',
        minimum: 1,
        maximum: count.max,
        default: count.default,
        description: 'The size of a page.'
      }
    })
    parameters.set(names.cursor, {
      schema: {
        type: 'string',
        maxLength: MAX_CURSOR_LENGTH,
        description: `Continues after the page that gave it, in place of ${names.page}.`
      }
    })
  }
  return parameters
}

export function querySchema(
  { ignoresUnknown }: Offer,
  parameters: ReadonlyMap<string, Parameter>
): SchemaObject {
  const properties = Object.fromEntries([...parameters].map(([name, { schema }]) => [name, schema]))
  // Unknown names never reach the schema, but the lock must see that they are refused.
  return { type: 'object', properties, ...(ignoresUnknown ? {} : { additionalProperties: false }) }
}

/** The formats that a parameter's value, or each of its items, may have. */
export function formatsOf(schema: SchemaObject): unknown[] {
  if (isObject(schema.items)) return formatsOf(schema.items)
  return Array.isArray(schema.anyOf)
    ? schema.anyOf.filter(isObject).flatMap(formatsOf)
    : [schema.format]
}
