import type { Refusal } from '../../contracts/schema/issues.js'
import type { ResourceVersion } from '../definition/resource-version.js'
import { BARE } from '../filters/filter.js'
import type { Parameter } from './parameters.js'
import { refusal } from './refusal.js'
import { suggest } from './suggestion.js'

type Parameters = ReadonlyMap<string, Parameter>

/** What browsers, jQuery and mailings add to a URL: `_=1700000000` and `utm_source=mail`. */
const ADDED_BY_OTHERS = /^_$|^utm_[^[]*$/
const NAME_WITH_BRACKETS = /^([^[]*)\[(.*)\]$/s

export function isAddedByOthers(name: string): boolean {
  return ADDED_BY_OTHERS.test(name)
}

/** Refuses a name that is no parameter, and lists the names that could stand in its place. */
export function refuseUnknown(
  name: string,
  { names }: ResourceVersion,
  parameters: Parameters
): Refusal {
  const [, base = name, inBrackets] = NAME_WITH_BRACKETS.exec(name) ?? []
  const hasAny = [...parameters.values()].some(({ keyInAny }) => keyInAny !== undefined)

  let message: string
  if (hasAny && base === names.any) {
    message = explainAlternative(names.any, inBrackets, parameters)
  } else if (inBrackets !== undefined && parameters.has(base)) {
    message = explainOperator(base, inBrackets, parameters)
  } else {
    const known = [...parameters.keys()].filter((one) => !one.includes('['))
    if (hasAny) known.push(names.any)
    message = `is not a parameter. ${suggest(base || name, 'parameters', known)}`
  }
  return refusal(name, 'additionalProperties', message)
}

/** For `any[score][gtee]`, `inBrackets` is `score][gtee`. */
function explainAlternative(
  any: string,
  inBrackets: string | undefined,
  parameters: Parameters
): string {
  const filters = [...new Set([...parameters.values()].flatMap(({ filter }) => filter?.name ?? []))]
  if (inBrackets === undefined) {
    return `takes a filter in brackets, as in ${any}[${filters[0]}]=…. The filters are ${filters.join(', ')}`
  }
  const [filter = '', ...operator] = inBrackets.split('][')
  if (filters.includes(filter)) return explainOperator(filter, operator.join(']['), parameters)
  return `is not a filter. ${suggest(filter, 'filters', filters)}`
}

function explainOperator(filterName: string, operator: string, parameters: Parameters): string {
  const operators = new Set<string>()
  for (const { filter } of parameters.values()) {
    if (filter?.name === filterName && filter.operator !== BARE) operators.add(filter.operator)
  }
  const advice = suggest(operator, `operators of ${filterName}`, [...operators])
  return `has an unknown operator. ${advice}`
}
