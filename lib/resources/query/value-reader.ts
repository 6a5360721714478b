import type { ResourceVersion } from '../definition/resource-version.js'
import { createListSplitter } from './lists.js'
import type { Choices, Parameter } from './parameters.js'
import { quoted, refusal } from './refusal.js'
import type { SentParameter } from './sent-query.js'
import { suggest } from './suggestion.js'
import { createTimestampRepair } from './timestamps.js'

/**
 * Gives a parameter's text or its list of texts, for its schema to check. Nothing if it is empty.
 */
export type ValueReader = (sent: SentParameter) => string | string[] | undefined

export function createValueReader(parameter: Parameter, version: ResourceVersion): ValueReader {
  const { name, schema, choices, filter } = parameter
  const readText = createTextReader(parameter)

  if (schema.type !== 'array') {
    return function readOne({ texts, isItemized }) {
      if (isItemized && texts.some((text) => text !== texts[0])) {
        throw refusal(name, 'type', 'must have one value, but is given several')
      }
      return readText(texts[0])
    }
  }

  // Only a filter's items can be free text. The others are names.
  const splitItems = createListSplitter(filter === undefined ? {} : schema)
  // Names that are passed over do not count, so the schema counts those that remain.
  const skipsUnknown = choices !== undefined && version.ignoresUnknown
  const maxItems = skipsUnknown ? Infinity : (schema.maxItems as number)
  return function readList(sent) {
    const texts = splitItems(sent)
    if (texts.length > maxItems) {
      throw refusal(name, 'maxItems', `must NOT have more than ${maxItems} items`)
    }
    const items =
      choices === undefined ? texts.map(readText) : readChoices(name, texts, choices, skipsUnknown)
    return items.length === 0 ? undefined : items
  }
}

function createTextReader({ name, schema }: Parameter): (text: string) => string {
  const repairTimestamp = createTimestampRepair(schema)
  return function readText(text) {
    if (text.includes('\0')) throw refusal(name, 'pattern', 'must not contain a NUL character')
    return repairTimestamp === undefined ? text : repairTimestamp(text)
  }
}

/** Gives each chosen name once. A sorter may have a sign. */
function readChoices(
  parameter: string,
  items: readonly string[],
  choices: Choices,
  skipsUnknown: boolean
): string[] {
  const chosen: string[] = []
  for (const item of items) {
    const name = item.startsWith('+') ? item.slice(1) : item
    const isReversed = name.startsWith('-')
    const unsigned = isReversed ? name.slice(1) : name

    if (!choices.names.has(name)) {
      if (skipsUnknown) continue
      const known = [...choices.names].filter((one) => !one.startsWith('-'))
      const advice = suggest(unsigned, choices.what, known)
      throw refusal(parameter, 'enum', `cannot take ${quoted(name)}. ${advice}`)
    }
    if (chosen.length > 0 && chosen.includes(isReversed ? unsigned : `-${name}`)) {
      throw refusal(parameter, 'uniqueItems', `names "${unsigned}" in both directions`)
    }
    if (!chosen.includes(name)) chosen.push(name)
  }
  return chosen
}
