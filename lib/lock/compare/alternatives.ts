import { finding, judge, orient, type Finding, type Severity, type Side } from './findings.js'
import { compareForms, compareWithAnything, isAnything, itemsOf, type Outcome } from './forms.js'
import { collect } from './keywords.js'
import { admits, covers, maxItemsOf, typeOf } from './limits.js'
import { compareBranches, type Cost } from './unions.js'
import { isSilent, type Values } from './values.js'

const MAX_LISTED = 10

/** Compares which types, literals and branches two schemas allow. */
export function compareValues(side: Side, before: Values, after: Values, cost: Cost): Outcome {
  if (before.unlisted !== undefined || after.unlisted !== undefined) {
    return before.unlisted === after.unlisted
      ? []
      : [finding('warning', 'union', 'changed, and has too many alternatives to be judged')]
  }
  const [, understood] = orient(side, before, after)
  if (isAnything(understood)) {
    return [
      ...compareTypes(side, before, after),
      ...(side === 'reply' ? compareWithAnything(after) : [])
    ]
  }
  return [
    ...compareTypes(side, before, after),
    ...compareNull(side, before, after),
    ...compareLiterals(side, 'narrower', before, after),
    ...compareLiterals(side, 'wider', after, before),
    ...compareBranches(side, before, after, cost)
  ]
}

/** A parameter is text, so some changes of its type leave every URL as good as it was. Gives nothing for the others. */
export function compareAsText(before: Values, after: Values): Outcome | undefined {
  const [[old], [form]] = [before.forms, after.forms]
  if (form?.type !== 'array' || typesOf(after).length > 1) return compareWithFreeText(before, after)
  const items = itemsOf(form, 0)
  if (
    old?.type === 'array' &&
    [before, after].every(({ forms, literals }) => forms.length === 1 && literals.size === 0)
  ) {
    const asText = compareWithFreeText(itemsOf(old, Infinity), itemsOf(form, Infinity))
    return (
      asText &&
      compareForms('request', old, form).flatMap((entry) =>
        'segment' in entry && entry.segment === '[]' ? asText : entry
      )
    )
  }
  if (
    !isScalar(before) ||
    maxItemsOf(form) === 0 ||
    collect<number>(form.all, 'minItems').some((count) => count > 1)
  ) {
    return undefined
  }
  return [
    finding('compatible', 'type', 'now takes a list'),
    ...(compareWithFreeText(before, items) ?? [{ segment: '', before, after: items }])
  ]
}

function compareWithFreeText(before: Values, after: Values): Outcome | undefined {
  const [form] = after.forms
  if (form?.type !== 'string' || typesOf(after).length > 1 || !isScalar(before)) return undefined
  const isFreeText = form.all.every((schema) =>
    Object.keys(schema).every((keyword) => keyword === 'type' || isSilent(keyword))
  )
  return isFreeText && typesOf(before).some((type) => type !== 'string')
    ? [finding('compatible', 'type', typeChange(before, after))]
    : undefined
}

function isScalar(values: Values): boolean {
  const types = typesOf(values)
  return types.length > 0 && !types.some((type) => ['any', 'array', 'object'].includes(type))
}

function typesOf({ forms, literals }: Values): string[] {
  return [...new Set([...forms.map(({ type }) => type), ...[...literals.values()].map(typeOf)])]
    .filter((type) => type !== 'null')
    .sort()
}

function hasType(values: Values, type: string): boolean {
  return typesOf(values).some((own) => covers(own, type))
}

function typeChange(before: Values, after: Values): string {
  const [from, to] = [before, after].map(
    (values) => typesOf(values).join(' or ') || (values.literals.size > 0 ? 'null' : 'never')
  )
  return `changed its type from ${from} to ${to}`
}

function compareTypes(side: Side, before: Values, after: Values): Finding[] {
  const fits = (some: Values, others: Values): boolean =>
    typesOf(some).every((type) => hasType(others, type))
  if (fits(before, after) && fits(after, before)) return []
  return [
    finding(
      fits(...orient(side, before, after)) ? 'compatible' : 'breaking',
      'type',
      typeChange(before, after)
    )
  ]
}

function compareNull(side: Side, before: Values, after: Values): Finding[] {
  const [was, is] = [before, after].map(
    (values) => values.literals.has('null') || hasType(values, 'any')
  )
  return was === is
    ? []
    : [
        finding(
          judge(side, is ? 'wider' : 'narrower'),
          'nullable',
          is ? 'can now be null' : 'can no longer be null'
        )
      ]
}

/** Reports what `some` allows and `others` does not, within the types that both have. */
function compareLiterals(
  side: Side,
  effect: 'wider' | 'narrower',
  some: Values,
  others: Values
): Finding[] {
  const severity = judge(side, effect)
  const isListedOnly = (type: string): boolean =>
    hasType(others, type) && !others.forms.some((form) => covers(form.type, type))
  const verb =
    side === 'request'
      ? effect === 'wider'
        ? 'now accepts'
        : 'no longer accepts'
      : effect === 'wider'
        ? 'can now be'
        : 'can no longer be'

  const groups = new Map<string, { severity: Severity; isSure: boolean; texts: string[] }>()
  for (const [text, value] of some.literals) {
    if (value === null || others.literals.has(text) || !hasType(others, typeOf(value))) continue
    const verdicts = others.forms.map((form) => admits(form, value))
    const isSure = !verdicts.includes(undefined)
    if (verdicts.includes(true) || (!isSure && severity === 'compatible')) continue
    const isNewInReply = side === 'reply' && effect === 'wider' && isListedOnly(typeOf(value))
    const own = isNewInReply || !isSure ? 'warning' : severity
    const group = groups.get(own + isSure) ?? { severity: own, isSure, texts: [] }
    groups.set(own + isSure, group)
    group.texts.push(text)
  }
  const findings = [...groups.values()].map(({ severity, isSure, texts }) =>
    finding(
      severity,
      'enum',
      isSure
        ? `${verb} ${texts.join(', ')}`
        : `cannot be shown to allow ${texts.join(', ')} both before and after`
    )
  )

  if (!some.forms.some(({ type }) => isListedOnly(type))) return findings
  const texts = [...others.literals.keys()]
  const listed = texts.length > MAX_LISTED ? `${texts.length} values` : texts.join(', ')
  return [
    ...findings,
    finding(severity, 'enum', `is ${effect === 'wider' ? 'no longer' : 'now'} limited to ${listed}`)
  ]
}
