import type { FastifyRequest } from 'fastify'
import { toOrder, type Order } from '../../sql/query/order.js'
import type { Table } from '../../sql/table.js'
import { assertKnownOptions } from '../../versions/options.js'
import type { SorterOptions } from './options.js'

export type Sorter = (request: FastifyRequest) => Order

/**
 * Gives each sorter twice: as `name` and as `-name`. `owner` names the resource and its version.
 */
export function createSorters(
  table: Table,
  owner: string,
  declared: Record<string, string | SorterOptions>
): Map<string, Sorter> {
  const sorters = new Map<string, Sorter>()
  for (const [name, sorter] of Object.entries(declared)) {
    const options = typeof sorter === 'string' ? { by: sorter } : sorter
    assertKnownOptions(`The sorter ${name} of ${owner}`, options, ['by', 'query', 'nulls'])
    // A cursor holds a checksum of this label, in place of a function's source.
    const label = `${owner} ${name}`
    sorters.set(name, createSorter(table, { ...options, direction: 'asc' }, label))
    sorters.set(`-${name}`, createSorter(table, { ...options, direction: 'desc' }, label))
  }
  return sorters
}

function createSorter(table: Table, options: SorterOptions, label: string): Sorter {
  const { by, query } = options
  function orderFor(request: FastifyRequest): Order {
    return toOrder(
      table,
      {
        ...options,
        by: typeof by === 'function' ? (builder) => by(builder as never, request) : by,
        query: query && ((builder) => query(builder as never, request))
      },
      label
    )
  }

  // Making an order checks its options, and calls no function yet.
  const checked = orderFor(undefined as never)
  return typeof by === 'string' ? () => checked : orderFor
}
