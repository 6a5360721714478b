import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { ResourceVersion } from '../definition/resource-version.js'
import { BARE, type FilterCore, type ParameterOperator } from '../filters/filter.js'
import { listSchema } from '../filters/value-schema.js'

/** Which of a resource's three routes a query belongs to. */
export type RouteKind = 'page' | 'list' | 'item'

/** The names that `order_by` or `with` takes. */
export interface Choices {
  /** What messages call them. */
  readonly what: string
  readonly names: ReadonlySet<string>
}

export interface Parameter {
  /** As a client writes it: `score[gte]`, or `any[score][gte]`. */
  readonly name: string
  readonly schema: SchemaObject
  readonly filter?: { name: string; core: FilterCore; operator: ParameterOperator }
  readonly choices?: Choices
  /** For an alternative: its property in the object that the `any` parameter holds. */
  readonly keyInAny?: string
}

/** The query parameters of one route, by name. */
export function parametersOf(version: ResourceVersion, kind: RouteKind): Map<string, Parameter> {
  const parameters: Parameter[] = []
  if (kind !== 'item') {
    const filters = filterParameters(version)
    parameters.push(...filters)
    if (version.hasAny) parameters.push(...filters.map((one) => asAlternative(version, one)))
    if (version.sorters.size > 0) parameters.push(orderParameter(version))
  }
  if (version.inclusions.size > 0) parameters.push(inclusionParameter(version))
  if (version.hasFields) parameters.push(fieldsParameter(version))
  if (kind === 'page') {
    parameters.push(...version.pager.parameters.map(([name, schema]) => ({ name, schema })))
  }
  return new Map(parameters.map((parameter) => [parameter.name, parameter]))
}

/** What validates a query, and what documents show. All alternatives are one parameter there. */
export function querySchema(
  version: ResourceVersion,
  parameters: ReadonlyMap<string, Parameter>
): SchemaObject {
  const properties: Record<string, SchemaObject> = {}
  const alternatives: Record<string, SchemaObject> = {}
  for (const { name, schema, keyInAny } of parameters.values()) {
    if (keyInAny === undefined) properties[name] = schema
    else alternatives[keyInAny] = schema
  }

  // Unknown names never reach the schema, but the lock must see that they are refused.
  const extras = version.ignoresUnknown ? {} : { additionalProperties: false }
  if (Object.keys(alternatives).length > 0) {
    const { any } = version.names
    properties[any] = {
      type: 'object',
      properties: alternatives,
      ...extras,
      maxProperties: version.limits.anyFilters,
      style: 'deepObject',
      explode: true,
      description: `Filters of which at least one must hold, beside the other filters. Write each as ${any}[filter] or ${any}[filter][operator].`
    }
  }
  return { type: 'object', properties, ...extras }
}

function filterParameters({ filters, limits }: ResourceVersion): Parameter[] {
  const parameters: Parameter[] = []
  for (const [name, core] of filters) {
    const operators = core.operators?.(limits) ?? new Map<never, never>()
    const schema = { ...core.schema(limits) }
    if (core.description !== undefined) schema.description = core.description
    // An operator takes the place of the default, which a schema cannot say.
    if (core.default !== undefined && operators.size === 0) schema.default = core.default

    parameters.push({ name, schema, filter: { name, core, operator: BARE } })
    for (const [operator, schema] of operators) {
      parameters.push({ name: `${name}[${operator}]`, schema, filter: { name, core, operator } })
    }
  }
  return parameters
}

/** `score[gte]` as `any[score][gte]`. An alternative has no default. */
function asAlternative({ names }: ResourceVersion, parameter: Parameter): Parameter {
  const { default: _default, style: _style, explode: _explode, ...schema } = parameter.schema
  return {
    name: parameter.name.replace(/^[^[]+/, (filter) => `${names.any}[${filter}]`),
    schema,
    filter: parameter.filter,
    keyInAny: parameter.name
  }
}

function orderParameter({ names, sorters, limits, defaultOrder }: ResourceVersion): Parameter {
  const choices = { what: 'sorters', names: new Set(sorters.keys()) }
  const schema = {
    ...choiceSchema(choices, limits.sortKeys),
    description: 'What to sort by. A leading minus reverses a key.',
    ...defaultOf(defaultOrder)
  }
  return { name: names.orderBy, schema, choices }
}

function inclusionParameter(version: ResourceVersion): Parameter {
  const choices = { what: 'inclusions', names: new Set(version.inclusions.keys()) }
  const schema = {
    ...choiceSchema(choices, version.limits.listItems),
    description: 'What to include in each item.',
    ...defaultOf(version.defaultInclusions)
  }
  return { name: version.names.with, schema, choices }
}

/** The names are those of the reply's schema, which may hold itself, so they are not listed. */
function fieldsParameter({ names, limits }: ResourceVersion): Parameter {
  const schema = {
    ...listSchema({ type: 'string' }, limits.fields),
    description:
      'The fields to send of each item, with a dot before a nested one. All others are left out, even those that the schema of the reply lists as required.'
  }
  return { name: names.fields, schema }
}

function choiceSchema({ names }: Choices, maxItems: number): SchemaObject {
  return listSchema({ type: 'string', enum: [...names] }, maxItems)
}

function defaultOf(names: readonly string[]): SchemaObject {
  return names.length > 0 ? { default: names } : {}
}
