import { isObject, type SchemaObject } from '../contracts/schema/json-schema.js'
import { InvalidOptions } from '../errors/core.js'
import { InvalidRepository } from '../errors/sql.js'
import {
  compare,
  contains,
  isNot,
  isNull,
  isOneOf,
  onPath,
  type Subject
} from '../sql/query/comparisons.js'
import { allOf, anyOf, exists, fromCriterion, not, type Condition } from '../sql/query/condition.js'
import type { Dialect } from '../sql/dialects/dialect.js'
import { tableOf } from '../sql/repository.js'
import { relationOf, type Table } from '../sql/table.js'
import type { Query } from '../sql/untyped.js'
import { assertKnownOptions } from '../versions/options.js'
import type { Repository } from '../../types/repositories.js'
import type { FilterContext, Filters, Operator } from '../../types/resources.js'
import type { Schema, TableName } from '../../types/rows.js'
import type { Limits } from './limits.js'
import { isEnumeration, kindOf, listSchema, valueSchema } from './value-schema.js'

/** The values that a request gives one filter, by operator. The bare parameter's is under `''`. */
export type FilterValues = ReadonlyArray<readonly [operator: string, value: unknown]>

export interface FilterCore {
  readonly table: Table
  readonly default: unknown
  readonly description: string | undefined
  /** Its parameters' schemas, by operator. */
  parameters(limits: Limits): Record<string, SchemaObject>
  condition(values: FilterValues, dialect: Dialect, context: FilterContext): Condition
}

interface Options {
  default?: unknown
  description?: string
  only?: readonly Operator[]
}

const TESTS: Record<Operator | '', (subject: Subject, value: unknown) => Condition> = {
  '': (subject, value) => isOneOf(subject, [value]),
  ne: isNot,
  gt: (subject, value) => compare(subject, '>', value),
  gte: (subject, value) => compare(subject, '>=', value),
  lt: (subject, value) => compare(subject, '<', value),
  lte: (subject, value) => compare(subject, '<=', value),
  in: (subject, values) => isOneOf(subject, values as unknown[]),
  null: (subject, value) => (value === true ? isNull(subject) : not(isNull(subject))),
  contains: (subject, text) => contains(subject, text as string, false),
  starts_with: (subject, text) => contains(subject, text as string, true)
}

const searchSchema = (limits: Limits): SchemaObject => ({
  type: 'string',
  maxLength: limits.searchLength
})

function operatorsFor(schema: SchemaObject): Operator[] {
  const kind = kindOf(schema)
  if (kind === 'boolean') return ['ne', 'null']
  if (kind === 'uuid' || (kind === 'text' && isEnumeration(schema))) return ['ne', 'in', 'null']
  return [
    'ne',
    'gt',
    'gte',
    'lt',
    'lte',
    'in',
    'null',
    ...(kind === 'text' ? (['contains', 'starts_with'] as const) : [])
  ]
}

function describe(
  table: Table,
  method: string,
  schema: unknown,
  options: Options = {},
  ...others: string[]
): Pick<FilterCore, 'table' | 'default' | 'description'> {
  if (!isObject(schema)) throw new InvalidOptions(`The filter ${method}() needs a schema`)
  assertKnownOptions(`The filter ${method}()`, options, ['default', 'description', ...others])
  return {
    table,
    default: options.default ?? schema.default,
    description: options.description ?? (schema.description as string | undefined)
  }
}

function onColumn(
  table: Table,
  path: string,
  schema: SchemaObject,
  bare: '' | 'in'
): FilterCore['condition'] {
  const apply = onPath(table, path, kindOf(schema))
  return (values, dialect) =>
    apply(dialect, (subject) =>
      allOf(
        values.map(([operator, value]) => TESTS[(operator as Operator) || bare](subject, value))
      )
    )
}

function createFilters(
  table: Table
): Record<keyof Filters<Schema, never>, (...args: never[]) => FilterCore> {
  const exact = (path: string, schema: SchemaObject, options?: Options): FilterCore => ({
    ...describe(table, 'exact', schema, options),
    parameters: () => ({ '': valueSchema(schema) }),
    condition: onColumn(table, path, schema, '')
  })

  return {
    exact,

    boolean: (path: string, options?: Options) => exact(path, { type: 'boolean' }, options),

    list: (path: string, schema: SchemaObject, options?: Options) => ({
      ...describe(
        table,
        'list',
        isObject(schema) ? { description: schema.description } : schema,
        options
      ),
      parameters: (limits) => ({ '': listSchema(valueSchema(schema), limits.listItems) }),
      condition: onColumn(table, path, schema, 'in')
    }),

    search(paths: readonly string[], options?: Options) {
      if (!Array.isArray(paths) || paths.length === 0) {
        throw new InvalidOptions('The filter search() needs a list of columns')
      }
      const columns = paths.map((path) => onPath(table, path, 'text'))
      return {
        ...describe(table, 'search', {}, options),
        parameters: (limits) => ({ '': searchSchema(limits) }),
        condition: ([given], dialect) =>
          anyOf(
            columns.map((apply) => apply(dialect, (subject) => TESTS.contains(subject, given![1])))
          )
      }
    },

    operators(path: string, schema: SchemaObject, options?: Options) {
      const described = describe(table, 'operators', schema, options, 'only')
      const suitable = operatorsFor(schema)
      const operators = options?.only ?? suitable
      const unsuitable = operators.find((operator) => !suitable.includes(operator))
      if (unsuitable !== undefined) {
        throw new InvalidOptions(
          `The filter on ${path} cannot have the operator ${unsuitable}. Its schema allows ${suitable.join(', ')}`
        )
      }
      const value = valueSchema(schema)
      return {
        ...described,
        parameters(limits) {
          const special = {
            in: listSchema(value, limits.listItems),
            null: { type: 'boolean' },
            contains: searchSchema(limits),
            starts_with: searchSchema(limits)
          }
          return Object.fromEntries(
            ['', ...operators].map((operator) => [
              operator,
              special[operator as keyof typeof special] ?? value
            ])
          )
        },
        condition: onColumn(table, path, schema, '')
      }
    },

    through(name: string, filter: FilterCore) {
      const relation = relationOf(table, name)
      if (filter?.table !== relation.target) {
        throw new InvalidRepository(
          table.name,
          `a filter through ${name} must be a filter of ${relation.target.name}`
        )
      }
      return {
        ...filter,
        table,
        condition: (...args) => exists(relation, filter.condition(...args))
      }
    },

    custom(
      schema: SchemaObject,
      apply: (query: Query, value: unknown, context: FilterContext) => Query,
      options?: Options
    ) {
      const described = describe(table, 'custom', schema, options)
      if (typeof apply !== 'function') {
        throw new InvalidOptions('The filter custom() needs a function of the query and the value')
      }
      const { default: _default, ...value } = schema
      return {
        ...described,
        parameters: (limits) => ({
          '': value.type === 'array' ? { ...listSchema({}, limits.listItems), ...value } : value
        }),
        condition: ([given], _dialect, context) =>
          fromCriterion(table, (query) => apply(query, given![1], context))
      }
    }
  }
}

/**
 * Gives the makers of a repository's filters.
 *
 * @example
 * const filter = filtersFor(repositories.track)
 * const byGenre = filter.list('genre_id', Type.Integer())
 */
export function filtersFor<S extends Schema, Table extends TableName<S>>(
  repository: Repository<S, Table>
): Filters<S, Table> {
  // To its users a filter is opaque, and known by its table alone.
  return createFilters(tableOf(repository)) as never
}
