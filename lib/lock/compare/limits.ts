import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { finding, judge, orient, type Finding, type Side } from './findings.js'
import { collect } from './keywords.js'
import type { Form } from './values.js'

interface Range {
  readonly type: string
  readonly keyword: string
  readonly exclusive?: string
  /** 1 for an upper bound and -1 for a lower one, so that a greater `sign * value` always allows more. */
  readonly sign: 1 | -1
}

interface Bound {
  value: number
  isExclusive: boolean
}

const RANGES: readonly Range[] = [
  { type: 'number', keyword: 'minimum', exclusive: 'exclusiveMinimum', sign: -1 },
  { type: 'number', keyword: 'maximum', exclusive: 'exclusiveMaximum', sign: 1 },
  ...Object.entries({ string: 'Length', array: 'Items', object: 'Properties' }).flatMap(
    ([type, noun]): Range[] => [
      { type, keyword: `min${noun}`, sign: -1 },
      { type, keyword: `max${noun}`, sign: 1 }
    ]
  )
]

/** Every value of the first format is one of the second. */
const WIDER_FORMATS = new Map([
  ['int32', 'int64'],
  ['float', 'double'],
  ['uri', 'uri-reference'],
  ['date-time', 'iso-date-time'],
  ['time', 'iso-time']
])
/** Every text or number has these. */
const EMPTY_FORMATS = ['password', 'double']

export const LIMIT_KEYWORDS = [
  ...RANGES.flatMap(({ keyword, exclusive }) => [keyword, exclusive ?? []].flat()),
  'multipleOf',
  'uniqueItems',
  'pattern',
  'format'
]

export function typeOf(value: unknown): string {
  if (value === null) return 'null'
  return Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value
}

/** Whether every value of the type `inner` has the type `outer`. */
export function covers(outer: string, inner: string): boolean {
  return outer === inner || outer === 'any' || (outer === 'number' && inner === 'integer')
}

/** Whether a literal fits a form; nothing where that cannot be told. */
export function admits({ type, all }: Form, value: unknown): boolean | undefined {
  const own = typeOf(value)
  if (!covers(type, own)) return false
  if (typeof value === 'object' && value !== null) {
    return type === 'any' && all.length === 0 ? true : undefined
  }
  if (typeof value !== 'string' && typeof value !== 'number') return true
  const size = typeof value === 'string' ? [...value].length : value
  const fits =
    RANGES.every(
      (range) =>
        !covers(range.type, own) ||
        reach(range, boundOf(all, range, false), { value: size, isExclusive: false }) >= 0
    ) &&
    (typeof value === 'string'
      ? collect<string>(all, 'pattern').every((pattern) => new RegExp(pattern, 'u').test(value))
      : collect<number>(all, 'multipleOf').every((step) => Number.isInteger(value / step)))
  return fits && (collect(all, 'format').length === 0 || undefined)
}

/** Compares bounds, patterns and formats, as far as they apply to the type that is sent. */
export function compareLimits(side: Side, before: Form, after: Form): Finding[] {
  const [{ type }] = orient(side, before, after)
  const applies = (to: string): boolean => type === 'any' || covers(to, type)
  const both = <Value>(keyword: string): [Value[], Value[]] => [
    collect(before.all, keyword),
    collect(after.all, keyword)
  ]
  return [
    ...RANGES.filter((range) => applies(range.type)).flatMap((range) =>
      compareRange(side, range, before, after, type === 'integer')
    ),
    ...(applies('number')
      ? compareDemands<number>(
          side,
          'multipleOf',
          both('multipleOf'),
          (a, b) => Number.isInteger(a / b),
          type === 'integer' ? [1] : []
        )
      : []),
    ...(applies('array')
      ? compareDemands<boolean>(side, 'uniqueItems', both('uniqueItems'), (a, b) => a === b, [
          false
        ])
      : []),
    ...(applies('string') ? comparePatterns(side, both('pattern')) : []),
    ...(applies('string') || applies('number')
      ? compareDemands<string>(
          side,
          'format',
          both('format'),
          (a, b) => a === b || WIDER_FORMATS.get(a) === b,
          EMPTY_FORMATS
        )
      : [])
  ]
}

/** How many items an array can have at most. */
export function maxItemsOf({ all }: Form): number {
  return Math.min(...collect<number>(all, 'maxItems'))
}

function compareRange(
  side: Side,
  range: Range,
  before: Form,
  after: Form,
  isInteger: boolean
): Finding[] {
  const growth = reach(
    range,
    boundOf(after.all, range, isInteger),
    boundOf(before.all, range, isInteger)
  )
  if (growth === 0) return []
  const [from, to] = [before, after].map(({ all }) => {
    const { value, isExclusive } = boundOf(all, range, false)
    return value === boundOf([], range, false).value
      ? []
      : [`${value}${isExclusive ? ' (exclusive)' : ''}`]
  })
  return [
    finding(
      judge(side, growth > 0 ? 'wider' : 'narrower'),
      'bounds',
      changed(range.keyword, from!, to!)
    )
  ]
}

function boundOf(all: readonly SchemaObject[], range: Range, isInteger: boolean): Bound {
  const { sign } = range
  const none = {
    value: sign < 0 && range.type !== 'number' ? 0 : sign * Infinity,
    isExclusive: false
  }
  const bound = [
    ...collect<number>(all, range.keyword).map((value) => ({ value, isExclusive: false })),
    ...collect<number>(all, range.exclusive ?? '').map((value) => ({ value, isExclusive: true }))
  ].reduce((tightest, other) => (reach(range, other, tightest) < 0 ? other : tightest), none)
  if (!isInteger) return bound
  return {
    value:
      sign *
      (bound.isExclusive ? Math.ceil(sign * bound.value) - 1 : Math.floor(sign * bound.value)),
    isExclusive: false
  }
}

/** Positive if the first bound allows more than the second, negative if less. */
function reach({ sign }: Range, a: Bound, b: Bound): number {
  return a.value === b.value
    ? Number(b.isExclusive) - Number(a.isExclusive)
    : sign * (a.value - b.value)
}

/** For a keyword whose every use is one more demand. `given` are the demands that hold without it. */
function compareDemands<Demand>(
  side: Side,
  keyword: string,
  [before, after]: [Demand[], Demand[]],
  implies: (a: Demand, b: Demand) => boolean,
  given: Demand[] = []
): Finding[] {
  const meets = (some: Demand[], others: Demand[]): boolean =>
    others.every((other) => [...given, ...some].some((one) => implies(one, other)))
  if (meets(before, after) && meets(after, before)) return []
  const kind = keyword === 'format' || keyword === 'pattern' ? keyword : 'bounds'
  return [
    finding(
      meets(...orient(side, before, after)) ? 'compatible' : 'breaking',
      kind,
      changed(keyword, before, after)
    )
  ]
}

export function comparePatterns(side: Side, [before, after]: [string[], string[]]): Finding[] {
  const isReplaced =
    before.some((pattern) => !after.includes(pattern)) &&
    after.some((pattern) => !before.includes(pattern))
  return isReplaced
    ? [
        finding(
          'warning',
          'pattern',
          `${changed('pattern', before, after)}, which cannot be judged`
        )
      ]
    : compareDemands(side, 'pattern', [before, after], (a, b) => a === b)
}

function changed(keyword: string, before: unknown[], after: unknown[]): string {
  const [from, to] = [before.join(' and '), after.join(' and ')]
  if (before.length === 0) return `now has ${keyword} ${to}`
  return after.length === 0
    ? `no longer has ${keyword} ${from}`
    : `changed its ${keyword} from ${from} to ${to}`
}
