import {
  BOUND_KEYWORDS,
  integerBound,
  isLooser,
  isMultipleOf,
  noBound,
  tightestBound,
  type Bound,
  type BoundKeyword
} from '../../schemas/bounds.js'
import { covers, hasImpliedType } from '../../schemas/json-types.js'
import { valuesOf } from '../../schemas/keywords.js'
import type { Branch } from '../../schemas/resolved.js'
import { byRole, finding, judge, type Finding, type Side } from '../findings.js'

/** A keyword that can be used several times in an intersection, each time as one more rule. */
interface RuleKeyword<Rule> {
  readonly name: string
  readonly kind: Finding['kind']
  /** Whether every value that passes the first rule also passes the second. */
  implies(first: Rule, second: Rule): boolean
  /** The rules that hold without being written. */
  readonly given: readonly Rule[]
}

/** Every value of the first format is one of the second. */
const WIDER_FORMATS = new Map([
  ['int32', 'int64'],
  ['float', 'double'],
  ['uri', 'uri-reference'],
  ['date-time', 'iso-date-time'],
  ['time', 'iso-time']
])

const FORMAT: RuleKeyword<string> = {
  name: 'format',
  kind: 'format',
  implies: (first, second) => first === second || WIDER_FORMATS.get(first) === second,
  given: ['password', 'double']
}
const PATTERN: RuleKeyword<string> = {
  name: 'pattern',
  kind: 'pattern',
  implies: Object.is,
  given: []
}
const UNIQUE_ITEMS: RuleKeyword<boolean> = {
  name: 'uniqueItems',
  kind: 'bounds',
  implies: Object.is,
  given: [false]
}
const MULTIPLE_OF: RuleKeyword<number> = {
  name: 'multipleOf',
  kind: 'bounds',
  implies: isMultipleOf,
  given: []
}

/** Compares bounds, patterns and formats, as far as they apply to the type that is sent. */
export function compareLimits(side: Side, before: Branch, after: Branch): Finding[] {
  const { sent } = byRole(side, before, after)
  const isInteger = sent.type === 'integer'
  const mayBe = (type: string): boolean =>
    sent.type === 'any' || hasImpliedType(sent) || covers(type, sent.type)

  function compareKeyword<Rule>(keyword: RuleKeyword<Rule>): Finding[] {
    const old = valuesOf<Rule>(before.schemas, keyword.name)
    return compareRules(side, keyword, old, valuesOf<Rule>(after.schemas, keyword.name))
  }

  const findings = BOUND_KEYWORDS.filter(({ type }) => mayBe(type)).flatMap((keyword) => {
    const old = tightestBound(before.schemas, keyword)
    return compareBounds(side, keyword, old, tightestBound(after.schemas, keyword), isInteger)
  })
  if (mayBe('number')) {
    findings.push(...compareKeyword({ ...MULTIPLE_OF, given: isInteger ? [1] : [] }))
  }
  if (mayBe('array')) findings.push(...compareKeyword(UNIQUE_ITEMS))
  if (mayBe('string')) {
    const old = valuesOf<string>(before.schemas, 'pattern')
    findings.push(...comparePatterns(side, old, valuesOf(after.schemas, 'pattern')))
  }
  if (mayBe('string') || mayBe('number')) findings.push(...compareKeyword(FORMAT))
  return findings
}

export function comparePatterns(side: Side, before: string[], after: string[]): Finding[] {
  const hasLostOne = before.some((pattern) => !after.includes(pattern))
  const hasGainedOne = after.some((pattern) => !before.includes(pattern))
  if (!hasLostOne || !hasGainedOne) return compareRules(side, PATTERN, before, after)
  const reason = `${describeChange('pattern', before, after)}, which cannot be judged`
  return [finding('warning', 'pattern', reason)]
}

function compareBounds(
  side: Side,
  keyword: BoundKeyword,
  before: Bound,
  after: Bound,
  isInteger: boolean
): Finding[] {
  const old = isInteger ? integerBound(keyword, before) : before
  const current = isInteger ? integerBound(keyword, after) : after
  const isWider = isLooser(keyword, current, old)
  if (!isWider && !isLooser(keyword, old, current)) return []

  function print({ value, isExclusive }: Bound): string[] {
    if (value === noBound(keyword).value) return []
    return [isExclusive ? `${value} (exclusive)` : String(value)]
  }
  const reason = describeChange(keyword.name, print(before), print(after))
  return [finding(judge(side, isWider ? 'wider' : 'narrower'), 'bounds', reason)]
}

function compareRules<Rule>(
  side: Side,
  keyword: RuleKeyword<Rule>,
  before: Rule[],
  after: Rule[]
): Finding[] {
  function implyAll(rules: Rule[], others: Rule[]): boolean {
    const holding = [...keyword.given, ...rules]
    return others.every((other) => holding.some((rule) => keyword.implies(rule, other)))
  }

  if (implyAll(before, after) && implyAll(after, before)) return []
  const { sent, expected } = byRole(side, before, after)
  const severity = implyAll(sent, expected) ? 'compatible' : 'breaking'
  return [finding(severity, keyword.kind, describeChange(keyword.name, before, after))]
}

function describeChange(keyword: string, before: unknown[], after: unknown[]): string {
  const from = before.join(' and ')
  const to = after.join(' and ')
  if (before.length === 0) return `now has ${keyword} ${to}`
  if (after.length === 0) return `no longer has ${keyword} ${from}`
  return `changed its ${keyword} from ${from} to ${to}`
}
