import type { Intercept } from '../contracts/contract.js'
import { toPointer } from '../contracts/schema/json-schema.js'
import { createIssue, Refusal } from '../contracts/schema/validator.js'
import type { FilterValues } from './filters.js'
import type { Offer } from './resource-version.js'
import { formatsOf, type Mode, type Parameter } from './parameters.js'
import { flattenQuery, repairOffset, splitList } from './query-text.js'
import { suggest } from './suggestion.js'

const SHOWN_LENGTH = 64

/** A request's validated query: what `request.query` is on a resource's route. */
export class ResourceQuery {
  /** By parameter name, with defaults. */
  readonly values: Record<string, unknown>
  readonly #offer: Offer
  readonly #mode: Mode
  readonly #filters = new Map<string, Array<FilterValues[number]>>()

  constructor(
    offer: Offer,
    mode: Mode,
    parameters: ReadonlyMap<string, Parameter>,
    values: Record<string, unknown>
  ) {
    this.values = values
    this.#offer = offer
    this.#mode = mode
    for (const key in values) {
      const { filter } = parameters.get(key)!
      if (filter === undefined) continue
      if (!this.#filters.has(filter.name)) this.#filters.set(filter.name, [])
      this.#filters.get(filter.name)!.push([filter.operator, values[key]])
    }
    if (mode === 'item') return
    // Any one of a filter's operators takes the place of its default.
    for (const [name, filter] of offer.filters) {
      if (filter.default !== undefined && !this.#filters.has(name)) {
        this.#filters.set(name, [['', (values[name] = structuredClone(filter.default))]])
      }
    }
  }

  get offer(): Offer {
    return this.#offer
  }
  get mode(): Mode {
    return this.#mode
  }
  /** The filters that run, by name. */
  get filters(): ReadonlyMap<string, FilterValues> {
    return this.#filters
  }
}

export function refusal(parameter: string, keyword: string, message: string): Refusal {
  return new Refusal([createIssue(toPointer([parameter.slice(0, SHOWN_LENGTH)]), keyword, message)])
}

/** Reads a query as people type it, and leaves its values to the schema. */
export function createQueryIntercept(
  offer: Offer,
  mode: Mode,
  parameters: ReadonlyMap<string, Parameter>
): Intercept {
  const { names, ignoresUnknown } = offer
  const readers = new Map(
    [...parameters].map(([name, parameter]) => [
      name,
      createTextReader(name, parameter, ignoresUnknown)
    ])
  )

  function unknownParameter(name: string): Refusal {
    const [, filter = '', operator] = /^([^[]*)\[(.*)\]$/s.exec(name) ?? []
    const operators = [...parameters.values()].flatMap((parameter) =>
      parameter.filter?.name === filter && parameter.filter.operator !== ''
        ? parameter.filter.operator
        : []
    )
    if (operator !== undefined && parameters.has(filter)) {
      return refusal(
        name,
        'additionalProperties',
        `has an unknown operator. ${suggest(operator, `operators of ${filter}`, operators)}`
      )
    }
    const allowed = [...parameters.keys()].filter((known) => !known.includes('['))
    return refusal(
      name,
      'additionalProperties',
      `is not a parameter. ${suggest(filter || name, 'parameters', allowed)}`
    )
  }

  return (query, read) => {
    const given: Record<string, unknown> = {}
    for (const [name, texts] of flattenQuery(query)) {
      const reader = readers.get(name)
      if (reader === undefined && !ignoresUnknown) throw unknownParameter(name)
      const value = reader?.(texts)
      if (value !== undefined) given[name] = value
    }
    if (mode === 'page' && names.page in given && names.cursor in given) {
      throw refusal(
        names.cursor,
        'not',
        `cannot be combined with ${names.page}. Send one of the two`
      )
    }
    return new ResourceQuery(offer, mode, parameters, read(given) as Record<string, unknown>)
  }
}

/** Gives a parameter's one text or its list of texts, or nothing if it is empty. */
function createTextReader(
  name: string,
  { schema, choices }: Parameter,
  ignoresUnknown: boolean
): (texts: string[]) => string | string[] | undefined {
  const formats = formatsOf(schema)
  const isTimestamp = formats.includes('date-time')
  const repair = (text: string): string => {
    if (text.includes('\0')) throw refusal(name, 'pattern', 'must not contain a NUL character')
    if (!isTimestamp) return text
    return !formats.includes('date') && /^\d{4}-\d\d-\d\d$/.test(text)
      ? `${text}T00:00:00Z`
      : repairOffset(text)
  }

  if (schema.type !== 'array') {
    return (texts) => {
      if (texts.some((text) => text !== texts[0])) {
        throw refusal(name, 'type', 'must have one value, but is given several')
      }
      return repair(texts[0]!)
    }
  }
  return (texts) => {
    let items = texts.length === 1 ? splitList(texts[0]!) : texts.flatMap(splitList)
    if (items.length > (schema.maxItems as number) && !(choices !== undefined && ignoresUnknown)) {
      throw refusal(name, 'maxItems', `must NOT have more than ${schema.maxItems as number} items`)
    }
    items =
      choices === undefined ? items.map(repair) : readChoices(name, items, choices, ignoresUnknown)
    return items.length === 0 ? undefined : items
  }
}

function readChoices(
  parameter: string,
  items: string[],
  { what, names, accepts }: NonNullable<Parameter['choices']>,
  ignoresUnknown: boolean
): string[] {
  const chosen = new Set<string>()
  for (const item of items) {
    const name = item.startsWith('+') ? item.slice(1) : item
    const unsigned = name.startsWith('-') ? name.slice(1) : name
    if (accepts(name)) {
      if (chosen.has(name === unsigned ? `-${name}` : unsigned)) {
        throw refusal(parameter, 'uniqueItems', `names "${unsigned}" in both directions`)
      }
      chosen.add(name)
    } else if (!ignoresUnknown) {
      throw refusal(
        parameter,
        'enum',
        `cannot take ${JSON.stringify(name.slice(0, SHOWN_LENGTH))}. ${suggest(unsigned, what, names)}`
      )
    }
  }
  return [...chosen]
}
