import type { Table } from '../../sql/table.js'
import type { VersionOptions } from './options.js'
import type { MergedOptions } from './merged-options.js'

/** Empty, with a leading sign, or with a character that a query gives another meaning. */
const UNUSABLE_NAME = /^$|^[-+]|[\s,[\]\\]|^__proto__$/

/** JSON:API's way to name the parameters of paging: `page[offset]`. */
const GROUPED_NAME = /^(\w+)\[[a-z]\w*\]$/i

/** Says what is wrong with a version of a resource and how to mend it, if anything is. */
export function findMistake(
  table: Table,
  merged: MergedOptions,
  pagingParameters: readonly string[],
  options: VersionOptions
): string | undefined {
  const { names, hasFields, hasAny } = merged
  // A name is reserved only where its option is on, and is otherwise free for a filter.
  const otherParameters = [
    names.orderBy,
    names.with,
    ...(hasFields ? [names.fields] : []),
    ...(hasAny ? [names.any] : []),
    ...Object.keys(options.filters ?? {})
  ]
  const groups = new Set(pagingParameters.flatMap((name) => GROUPED_NAME.exec(name)?.[1] ?? []))
  const ungrouped = pagingParameters.filter((name) => !GROUPED_NAME.test(name))
  const parameters = [...groups, ...ungrouped, ...otherParameters]
  return (
    findWrongNumber(merged) ??
    findRepeatedName(pagingParameters) ??
    findRepeatedName(parameters) ??
    findForeignFilter(table, options) ??
    findUnusableName(parameters, options) ??
    findUnknownDefault(options)
  )
}

function findWrongNumber({ count, limits }: MergedOptions): string | undefined {
  const numbers = [...Object.values(count), ...Object.values(limits)]
  const areWhole = numbers.every((number) => Number.isSafeInteger(number) && number > 0)
  if (areWhole && count.default <= count.max) return undefined
  return 'count and limits take whole numbers above zero, and the default count cannot pass the maximum'
}

function findRepeatedName(parameters: readonly string[]): string | undefined {
  const repeated = parameters.find((name, index) => parameters.indexOf(name) !== index)
  if (repeated === undefined) return undefined
  return `two parameters are named ${repeated}. Rename the filter, or the other one with the parameters option`
}

function findForeignFilter(table: Table, options: VersionOptions): string | undefined {
  const { filters = {}, parents = {}, item } = options
  const named = [...Object.entries(filters), ...Object.entries(parents)]
  if (item !== undefined) named.push(['item', item])

  const [name] = named.find(([, filter]) => filter?.table !== table) ?? []
  if (name === undefined) return undefined
  return `${name} is not a filter of ${table.name}. Make it with filtersFor(repositories.${table.name})`
}

function findUnusableName(
  parameters: readonly string[],
  { sorters = {}, inclusions = {} }: VersionOptions
): string | undefined {
  const names = [...parameters, ...Object.keys(sorters), ...Object.keys(inclusions)]
  const unusable = names.find((name) => UNUSABLE_NAME.test(name))
  if (unusable === undefined) return undefined
  return `"${unusable}" cannot be a public name. Leave out spaces, commas, brackets and a leading sign`
}

function findUnknownDefault(options: VersionOptions): string | undefined {
  const { sorters = {}, inclusions = {}, defaultOrder = [], defaultInclusions = [] } = options
  const unknown =
    defaultOrder.find((name) => !Object.hasOwn(sorters, name.replace(/^-/, ''))) ??
    defaultInclusions.find((name) => !Object.hasOwn(inclusions, name))
  if (unknown === undefined) return undefined
  return `the default ${unknown} is not one of its sorters or inclusions`
}
