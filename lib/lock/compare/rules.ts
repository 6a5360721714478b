import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { compareForms, fieldsOf, segmentOf, type Outcome } from './forms.js'
import type { Reader, Values } from './values.js'

/** The parameters of one place by name, and what they must fit together. */
export interface Group {
  slots: ReadonlyMap<string, { schema?: JsonSchema; required?: boolean }>
  rules?: JsonSchema
}

/** The group as the one object that the server validates. */
export function objectOf(reader: Reader, { slots, rules = true }: Group): Values {
  const declared = new Set(
    reader.values([rules]).forms.flatMap((form) => [...fieldsOf(form).keys()])
  )
  const others = [...slots].filter(([name]) => !declared.has(name))
  const properties = Object.fromEntries(others.map(([name, { schema = true }]) => [name, schema]))
  return reader.values([
    {
      type: 'object',
      properties,
      required: others.filter(([, { required }]) => required).map(([name]) => name)
    },
    rules
  ])
}

/** Compares two such objects. Without a union, all that concerns one parameter alone is left to the comparison of that parameter. */
export function compareObjects(before: Values, after: Values, groups: Group[]): Outcome {
  if (before.forms.length !== 1 || after.forms.length !== 1) return [{ segment: '', before, after }]
  const named = groups.map(
    ({ slots }) => new Set<string | undefined>([...slots.keys()].map(segmentOf))
  )
  return compareForms('request', before.forms[0]!, after.forms[0]!).filter((entry) =>
    'reason' in entry
      ? !named.some((segments) => segments.has(entry.field))
      : !named.every((segments) => segments.has(entry.segment))
  )
}
