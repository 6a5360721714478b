// The options as users write them. types/resources.ts has the same with their tables' types.
import type { FastifyRequest } from 'fastify'
import type { DefinitionOptions } from '../../contracts/contract.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { OrderOptions } from '../../sql/query/order.js'
import type { Database, Query } from '../../sql/untyped.js'
import type { Token } from '../../versions/token.js'
import type { Paging } from '../../../types/pages.js'
import type { FilterCore } from '../filters/filter.js'
import type { Limits } from './limits.js'

export const DEFAULT_NAMES = {
  page: 'page',
  count: 'count',
  cursor: 'cursor',
  offset: 'offset',
  orderBy: 'order_by',
  with: 'with',
  fields: 'fields',
  any: 'any',
  id: 'id'
}

export type ParameterNames = typeof DEFAULT_NAMES

export type ResourceScope = (query: Query, request: FastifyRequest) => Query

type SorterHook = (builder: never, request: FastifyRequest) => never

export interface SorterOptions extends Omit<OrderOptions, 'by' | 'query'> {
  by?: string | SorterHook
  query?: SorterHook
}

/** What can be set for a whole resource, and again for one version. */
export interface SharedOptions {
  scope?: ResourceScope
  parents?: Record<string, FilterCore>
  paging?: Paging
  count?: { default?: number; max?: number }
  total?: boolean
  fields?: boolean
  any?: boolean
  parameters?: Partial<ParameterNames>
  unknown?: 'refuse' | 'ignore'
  limits?: Partial<Limits>
  notFound?: (request: FastifyRequest) => Error
  itemEnvelope?: DefinitionOptions
  listEnvelope?: DefinitionOptions
}

export interface ResourceOptions extends SharedOptions {
  repository: unknown
  output: SchemaObject
  database: Token<never> | ((request: FastifyRequest) => Database | Promise<Database>)
  context?: (request: FastifyRequest) => unknown
}

export interface VersionOptions extends SharedOptions {
  filters?: Record<string, FilterCore>
  sorters?: Record<string, string | SorterOptions>
  defaultOrder?: readonly string[]
  inclusions?: Record<string, string | readonly string[]>
  defaultInclusions?: readonly string[]
  globalInclusions?: readonly string[]
  item?: FilterCore
  envelope?: DefinitionOptions
}

const SHARED_OPTIONS: Array<keyof SharedOptions> = [
  'scope',
  'parents',
  'paging',
  'count',
  'total',
  'fields',
  'any',
  'parameters',
  'unknown',
  'limits',
  'notFound',
  'itemEnvelope',
  'listEnvelope'
]

export const RESOURCE_OPTIONS: Array<keyof ResourceOptions> = [
  'repository',
  'output',
  'database',
  'context',
  ...SHARED_OPTIONS
]

export const VERSION_OPTIONS: Array<keyof VersionOptions> = [
  'filters',
  'sorters',
  'defaultOrder',
  'inclusions',
  'defaultInclusions',
  'globalInclusions',
  'item',
  'envelope',
  ...SHARED_OPTIONS
]
