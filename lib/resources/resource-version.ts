import type { FastifyRequest } from 'fastify'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { InvalidDefinition } from '../errors/core.js'
import { hasKey } from '../sql/query/comparisons.js'
import { assertPaths } from '../sql/query/layout.js'
import { toOrder, type Order, type OrderOptions } from '../sql/query/order.js'
import { DEFAULT_COUNT } from '../sql/repository.js'
import type { KeyType, Table } from '../sql/table.js'
import type { Query } from '../sql/untyped.js'
import { assertKnownOptions, assertOneOf } from '../versions/options.js'
import type { Step } from '../contracts/contract.js'
import type { FilterCore } from './filters.js'
import { DEFAULT_LIMITS, DEFAULT_MAX_COUNT, type Limits } from './limits.js'

export const LIST_OPTIONS = [
  'scope',
  'parents',
  'count',
  'total',
  'parameters',
  'unknown',
  'limits',
  'notFound'
]
const VERSION_OPTIONS = [
  'filters',
  'sorters',
  'defaultOrder',
  'inclusions',
  'defaultInclusions',
  'globalInclusions',
  'item',
  'envelope'
]
const DEFAULT_NAMES = {
  page: 'page',
  count: 'count',
  cursor: 'cursor',
  orderBy: 'order_by',
  with: 'with',
  id: 'id'
}

const KEY_SCHEMAS: Record<KeyType, SchemaObject> = {
  integer: { type: 'integer' },
  bigint: { type: 'string', pattern: '^-?\\d{1,19}$' },
  uuid: { type: 'string', format: 'uuid' },
  text: { type: 'string' }
}

type Hook = (builder: never, request: FastifyRequest) => never
type SorterOptions = Omit<OrderOptions, 'by' | 'query'> & { by?: string | Hook; query?: Hook }

/** A definition as users write it, without its types. */
export interface OfferOptions {
  scope?: (query: Query, request: FastifyRequest) => Query
  parents?: Record<string, FilterCore>
  count?: { default?: number; max?: number }
  total?: boolean
  parameters?: Partial<typeof DEFAULT_NAMES>
  unknown?: 'refuse' | 'ignore'
  limits?: Partial<Limits>
  notFound?: (request: FastifyRequest) => Error
  filters?: Record<string, FilterCore>
  sorters?: Record<string, string | SorterOptions>
  defaultOrder?: readonly string[]
  inclusions?: Record<string, string | readonly string[]>
  defaultInclusions?: readonly string[]
  globalInclusions?: readonly string[]
  item?: FilterCore
  envelope?: { schema: SchemaObject; map: Step }
}

/** A filter whose value is a path parameter. */
export interface PathFilter {
  readonly parameter: string
  readonly filter: FilterCore
  readonly schema: SchemaObject
}

/** What one version of a resource offers, checked and with its defaults filled in. */
export interface Offer extends Pick<OfferOptions, 'scope' | 'notFound' | 'envelope'> {
  readonly table: Table
  readonly names: typeof DEFAULT_NAMES
  readonly count: { default: number; max: number }
  readonly total: boolean
  readonly ignoresUnknown: boolean
  readonly limits: Limits
  readonly filters: ReadonlyMap<string, FilterCore>
  /** Each sorter twice: as `name` and as `-name`. */
  readonly sorters: ReadonlyMap<string, (request: FastifyRequest) => Order>
  readonly defaultOrder: readonly string[]
  readonly inclusions: ReadonlyMap<string, readonly string[]>
  readonly defaultInclusions: readonly string[]
  readonly globalInclusions: readonly string[]
  readonly item: PathFilter
  readonly parents: readonly PathFilter[]
}

export function createOffer(
  resource: string,
  version: string,
  table: Table,
  shared: OfferOptions,
  own: OfferOptions
): Offer {
  assertKnownOptions(`${resource}.version()`, own, [...VERSION_OPTIONS, ...LIST_OPTIONS])
  const refuse = (reason: string): never => {
    throw new InvalidDefinition(resource, version, reason)
  }
  const merge = <Values extends object>(
    option: 'count' | 'limits' | 'parameters',
    defaults: Values
  ): Values => {
    const given = Object.entries({ ...shared[option], ...own[option] }).filter(
      ([, value]) => value !== undefined
    )
    assertKnownOptions(
      `The option ${option} of ${resource}`,
      Object.fromEntries(given),
      Object.keys(defaults)
    )
    return { ...defaults, ...Object.fromEntries(given) }
  }

  const { max } = merge('count', { default: 0, max: DEFAULT_MAX_COUNT })
  const count = merge('count', { default: Math.min(DEFAULT_COUNT, max), max })
  const limits = merge('limits', DEFAULT_LIMITS)
  if (
    ![...Object.values(count), ...Object.values(limits)].every(
      (value) => Number.isSafeInteger(value) && value > 0
    ) ||
    count.default > max
  ) {
    refuse(
      'count and limits take whole numbers above zero, and the default count cannot pass the maximum'
    )
  }
  const unknown = own.unknown ?? shared.unknown ?? 'refuse'
  assertOneOf('unknown', unknown, ['refuse', 'ignore'])

  const names = merge('parameters', DEFAULT_NAMES)
  const { id, ...reserved } = names
  const filters = new Map(Object.entries(own.filters ?? {}))
  const parameters = [...Object.values(reserved), ...filters.keys()]
  const twice = parameters.find((name, index) => parameters.indexOf(name) !== index)
  if (twice !== undefined) {
    refuse(
      `two parameters are named ${twice}. Rename the filter, or the other one with the parameters option`
    )
  }
  const item = own.item ?? byKey(table)
  const parents = Object.entries({ ...shared.parents, ...own.parents })
  const inPath = (parameter: string, filter: FilterCore): PathFilter => ({
    parameter,
    filter,
    schema: filter.parameters(limits)['']!
  })
  for (const [name, filter] of [...filters, ...parents, ['item', item] as const]) {
    if (filter?.table !== table) {
      refuse(
        `${name} is not a filter of ${table.name}. Make it with filtersFor(repositories.${table.name})`
      )
    }
  }

  const inclusions = new Map(
    Object.entries(own.inclusions ?? {}).map(([name, paths]) => [name, [paths].flat()])
  )
  const sorters = createSorters(table, `${resource} ${version}`, own.sorters ?? {})
  const { defaultOrder = [], defaultInclusions = [], globalInclusions = [] } = own
  assertPaths(table, [...[...inclusions.values()].flat(), ...globalInclusions])
  const unusable = [...parameters, ...Object.keys(own.sorters ?? {}), ...inclusions.keys()].find(
    (name) => /^$|^[-+]|[\s,[\]\\]|^__proto__$/.test(name)
  )
  if (unusable !== undefined) {
    refuse(
      `"${unusable}" cannot be a public name. Leave out spaces, commas, brackets and a leading sign`
    )
  }
  const missing =
    defaultOrder.find((name) => !sorters.has(name)) ??
    defaultInclusions.find((name) => !inclusions.has(name))
  if (missing !== undefined) {
    refuse(`the default ${missing} is not one of its sorters or inclusions`)
  }

  return {
    table,
    names,
    count,
    limits,
    filters,
    sorters,
    defaultOrder,
    inclusions,
    defaultInclusions,
    globalInclusions,
    item: inPath(id, item),
    parents: parents.map(([parameter, filter]) => inPath(parameter, filter)),
    total: own.total ?? shared.total ?? true,
    ignoresUnknown: unknown === 'ignore',
    // A version's scope narrows the resource's and never replaces it, so both are applied where the rows are read.
    scope: own.scope,
    notFound: own.notFound ?? shared.notFound,
    envelope: own.envelope
  }
}

function byKey(table: Table): FilterCore {
  return {
    table,
    default: undefined,
    description: undefined,
    parameters: () => ({ '': KEY_SCHEMAS[table.keyType] }),
    condition: ([given], dialect) => hasKey(dialect, table, given![1])
  }
}

function createSorters(
  table: Table,
  owner: string,
  declared: NonNullable<OfferOptions['sorters']>
): Offer['sorters'] {
  const sorters = new Map<string, (request: FastifyRequest) => Order>()
  for (const [name, sorter] of Object.entries(declared)) {
    const options = typeof sorter === 'string' ? { by: sorter } : sorter
    assertKnownOptions(`The sorter ${name} of ${owner}`, options, ['by', 'query', 'nulls'])
    const { by, query } = options
    for (const [key, direction] of [
      [name, 'asc'],
      [`-${name}`, 'desc']
    ] as const) {
      const order = (request?: FastifyRequest): Order =>
        toOrder(
          table,
          {
            ...options,
            direction,
            by: typeof by === 'function' ? (builder) => by(builder as never, request!) : by,
            query: query && ((builder) => query(builder as never, request!))
          },
          `${owner} ${name}`
        )
      const fixed = order()
      sorters.set(key, typeof by === 'string' ? () => fixed : order)
    }
  }
  return sorters
}
