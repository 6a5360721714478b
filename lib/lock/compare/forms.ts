import type { JsonSchema, SchemaObject } from '../../contracts/schema/json-schema.js'
import {
  addition,
  finding,
  judge,
  removal,
  requiredness,
  type Finding,
  type Side
} from './findings.js'
import { align, canonical, collect } from './keywords.js'
import { compareLimits, LIMIT_KEYWORDS, maxItemsOf } from './limits.js'
import { isSilent, type Form, type Values } from './values.js'

/** Something inside two schemas that is still to be compared. `segment` leads there: `.name`, `[]`, or nothing. */
export type Descent = { segment: string } & (
  { before: Values; after: Values } | { before: Form; after: Form }
)

/** What one level of two schemas shows. The `field` of a finding is a segment too. */
export type Outcome = Array<Finding | Descent>

export interface Field {
  values: Values
  isRequired: boolean
}

const JUDGED = new Set([
  ...LIMIT_KEYWORDS,
  'type',
  'const',
  'enum',
  'properties',
  'required',
  'additionalProperties',
  'patternProperties',
  'items',
  'prefixItems'
])

export function compareForms(side: Side, before: Form, after: Form): Outcome {
  const type = before.type === after.type ? before.type : undefined
  return [
    ...compareLimits(side, before, after),
    ...compareUnjudged(before, after),
    ...(type === 'object'
      ? [
          ...compareFields(side, before, after),
          ...comparePatternFields(side, before, after),
          ...compareExtras(side, before, after)
        ]
      : []),
    ...(type === 'array' ? compareItems(before, after) : [])
  ]
}

export function fieldsOf({ all, reader }: Form): Map<string, Field> {
  const required = new Set(collect<string[]>(all, 'required').flat())
  const declared = collect<SchemaObject>(all, 'properties')
  const names = new Set([...declared.flatMap(Object.keys), ...required])
  return new Map(
    [...names].map((name) => [
      name,
      { values: reader.values(collect<JsonSchema>(declared, name)), isRequired: required.has(name) }
    ])
  )
}

/** The items of an array at one position; with `Infinity`, those after any tuple. */
export function itemsOf({ all, reader }: Form, index: number): Values {
  return reader.values(
    all.flatMap<JsonSchema>(
      (schema) =>
        (schema.prefixItems as JsonSchema[] | undefined)?.[index] ??
        collect<JsonSchema>([schema], 'items')
    )
  )
}

export function isAnything({ forms }: Values): boolean {
  return forms.some(({ type, all }) => type === 'any' && all.length === 0)
}

/** A reply that could be anything was sent whole, but an object keeps only what it declares. */
export function compareWithAnything(after: Values, field?: string): Finding[] {
  const reached = new Set([after])
  const trimming: Form[] = []
  for (const values of reached) {
    for (const form of isAnything(values) ? [] : values.forms) {
      if (form.type === 'object' && keptOf(form) === undefined) trimming.push(form)
      for (const inner of insideOf(form)) reached.add(inner)
    }
  }
  if (trimming.length === 0) return []
  return [
    trimming.every((form) => insideOf(form).length === 0)
      ? finding(
          'breaking',
          'existence',
          'was sent whole, and now has an object that keeps no fields',
          field
        )
      : finding(
          'warning',
          'existence',
          'was sent whole, and now loses any field that is not declared',
          field
        )
  ]
}

function insideOf(form: Form): Values[] {
  if (form.type === 'array') {
    return Array.from({ length: tupleLengthOf(form.all) + 1 }, (_, index) => itemsOf(form, index))
  }
  return [
    ...[...fieldsOf(form).values()].map(({ values }) => values),
    ...patternsOf(form).values(),
    keptOf(form) ?? []
  ].flat()
}

function tupleLengthOf(all: Form['all']): number {
  return Math.max(0, ...collect<unknown[]>(all, 'prefixItems').map((items) => items.length))
}

export function segmentOf(name: string): string {
  return /^[\p{L}\p{N}_$@-]+$/u.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`
}

function compareFields(side: Side, before: Form, after: Form): Outcome {
  // A default is filled in before a request's field can be missed.
  const needed = ({ isRequired, values }: Field): boolean =>
    isRequired && (side === 'reply' || values.default === undefined)
  return align(fieldsOf(before), fieldsOf(after)).flatMap(([name, old, current]): Outcome => {
    const segment = segmentOf(name)
    if (old === undefined) {
      const extra = undeclared(before, name)
      const wasTyped = extra !== undefined && !isAnything(extra)
      const trimmed =
        side === 'reply' && extra !== undefined && !wasTyped
          ? compareWithAnything(current!.values, segment)
          : []
      return [
        addition(side, needed(current!), segment),
        ...(wasTyped ? [{ segment, before: extra, after: current!.values }] : trimmed)
      ]
    }
    if (current === undefined) {
      const extra = side === 'request' ? undeclared(after, name) : undefined
      if (extra === undefined) return [removal(segment)]
      return [
        finding(
          'warning',
          'existence',
          'is no longer declared, and passes only as an extra field',
          segment
        ),
        { segment, before: old.values, after: extra }
      ]
    }
    return [
      ...requiredness(side, needed(old), needed(current), segment),
      ...compareDefaults(
        side,
        { ...old, isRequired: needed(old) },
        { ...current, isRequired: needed(current) },
        segment
      ),
      ...(side === 'request'
        ? descend(segment, acceptedAs(before, name), acceptedAs(after, name))
        : descend(segment, old.values, current.values))
    ]
  })
}

/** A field must also fit the patterns that match its name, and the extras of each part of an intersection that does not declare it. */
function acceptedAs({ all, reader }: Form, name: string): Values {
  return reader.values(
    all.flatMap((schema) => {
      const patterns = collect<Record<string, JsonSchema>>([schema], 'patternProperties').flatMap(
        (byPattern) => Object.entries(byPattern)
      )
      const own = [
        ...collect<JsonSchema>(collect<SchemaObject>([schema], 'properties'), name),
        ...patterns
          .filter(([pattern]) => new RegExp(pattern, 'u').test(name))
          .map(([, values]) => values)
      ]
      return own.length > 0 ? own : collect<JsonSchema>([schema], 'additionalProperties')
    })
  )
}

function descend(segment: string, before: Values, after: Values): Outcome {
  return [
    ...compareMeanings(before.description, after.description, segment),
    { segment, before, after }
  ]
}

/** Within a version a new description is only new wording. Between versions it may be the one sign of a new unit. */
export function compareMeanings(before: unknown, after: unknown, field?: string): Finding[] {
  if (before === undefined || after === undefined || before === after) return []
  return [
    finding(
      'warning',
      'meaning',
      `was described as ${canonical(before)}, and is now described as ${canonical(after)}`,
      field
    )
  ]
}

/** A default matters only where the value could be left out, and still can. */
export function compareDefaults(
  side: Side,
  before: Field,
  after: Field,
  field?: string
): Finding[] {
  const [from, to] = [before, after].map(({ values }) =>
    values.default === undefined ? undefined : canonical(values.default)
  )
  if (from === to || before.isRequired || after.isRequired) return []
  if (from === undefined) {
    return [
      finding(
        side === 'request' ? 'warning' : 'compatible',
        'default',
        `now has the default ${to}`,
        field
      )
    ]
  }
  const reason =
    to === undefined
      ? `no longer has the default ${from}`
      : `changed its default from ${from} to ${to}`
  return [finding(side === 'request' ? 'breaking' : 'warning', 'default', reason, field)]
}

function patternsOf({ all, reader }: Form): Map<string, Values> {
  const declared = collect<SchemaObject>(all, 'patternProperties')
  return new Map(
    declared
      .flatMap(Object.keys)
      .map((pattern) => [pattern, reader.values(collect<JsonSchema>(declared, pattern))])
  )
}

/** What becomes of the fields that an object does not declare. */
function extrasOf({ all, reader }: Form): Values | 'dropped' | 'refused' {
  const schemas = collect<JsonSchema>(all, 'additionalProperties')
  return schemas.length === 0
    ? 'dropped'
    : schemas.includes(false)
      ? 'refused'
      : reader.values(schemas)
}

function keptOf(form: Form): Values | undefined {
  const extras = extrasOf(form)
  return typeof extras === 'string' ? undefined : extras
}

function undeclared(form: Form, name: string): Values | undefined {
  return (
    [...patternsOf(form)].find(([pattern]) => new RegExp(pattern, 'u').test(name))?.[1] ??
    keptOf(form)
  )
}

function comparePatternFields(side: Side, before: Form, after: Form): Outcome {
  const patterns = align(patternsOf(before), patternsOf(after))
  const [gone, added] = [
    patterns.filter(([, , current]) => current === undefined),
    patterns.filter(([, old]) => old === undefined)
  ]
  const isReplaced = gone.length === 1 && added.length === 1
  return patterns.flatMap(([pattern, old, current]): Outcome => {
    const segment = `[/${pattern}/]`
    if (isReplaced && old === undefined) return []
    if (isReplaced && current === undefined) {
      const reason = `changed the pattern of its keys from ${pattern} to ${added[0]![0]}, which cannot be judged`
      return [
        finding('warning', 'pattern', reason),
        { segment, before: old!, after: added[0]![2]! }
      ]
    }
    const [from, to] = [old ?? keptOf(before), current ?? keptOf(after)]
    if (from === undefined) return [addition(side, false, segment)]
    return to === undefined ? [removal(segment)] : descend(segment, from, to)
  })
}

function compareExtras(side: Side, before: Form, after: Form): Outcome {
  const [from, to] = [extrasOf(before), extrasOf(after)]
  const segment = '.*'
  if (typeof from !== 'string') {
    return typeof to === 'string' ? [removal(segment)] : descend(segment, from, to)
  }
  if (typeof to !== 'string') {
    const mayRefuse = side === 'request' && from === 'dropped' && !isAnything(to)
    return [
      mayRefuse
        ? finding('warning', 'existence', 'now validates the undeclared fields that it ignored')
        : addition(side, false, segment)
    ]
  }
  if (from === to || side === 'reply') return []
  return [
    finding(
      judge(side, to === 'refused' ? 'narrower' : 'wider'),
      'existence',
      `now ${to === 'refused' ? 'refuses' : 'ignores'} undeclared fields`
    )
  ]
}

function compareItems(before: Form, after: Form): Outcome {
  const tuple = tupleLengthOf([...before.all, ...after.all])
  // Positions that only one of the two can have are a matter of maxItems.
  const shared = Math.min(maxItemsOf(before), maxItemsOf(after))
  return Array.from({ length: Math.min(tuple + 1, shared) }, (_, index) =>
    descend(index < tuple ? `[${index}]` : '[]', itemsOf(before, index), itemsOf(after, index))
  ).flat()
}

/** Such as `not`, `if` and an app's own keywords: all that can be told is whether they changed. */
function compareUnjudged(before: Form, after: Form): Finding[] {
  const keywords = new Set(
    [...before.all, ...after.all]
      .flatMap(Object.keys)
      .filter((keyword) => !JUDGED.has(keyword) && !isSilent(keyword))
  )
  const print = ({ all, reader }: Form, keyword: string): string =>
    reader.fingerprint(collect(all, keyword).map((value) => ({ [keyword]: value })))
  return [...keywords]
    .filter((keyword) => print(before, keyword) !== print(after, keyword))
    .map((keyword) =>
      finding('warning', 'other', `changed its "${keyword}", which cannot be judged`)
    )
}
