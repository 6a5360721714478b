import { DEFAULT_COUNT } from '../../sql/repository.js'
import { assertKnownOptions, assertOneOf } from '../../versions/options.js'
import type { Paging } from '../../../types/pages.js'
import { DEFAULT_LIMITS, DEFAULT_MAX_COUNT, type Limits } from './limits.js'
import { DEFAULT_NAMES, type ParameterNames, type SharedOptions } from './options.js'

/** The plain options of one version: its own, or else the resource's, or else the defaults. */
export interface MergedOptions {
  readonly names: ParameterNames
  readonly paging: Paging
  readonly count: { default: number; max: number }
  readonly limits: Limits
  /** The most rows in one reply, those of its inclusions counted. */
  readonly maxRows: number
  readonly hasTotal: boolean
  readonly hasFields: boolean
  readonly hasAny: boolean
  readonly ignoresUnknown: boolean
}

export function mergeOptions(
  resource: string,
  shared: SharedOptions,
  own: SharedOptions
): MergedOptions {
  function mergeGroup<Group extends object>(
    option: 'count' | 'limits' | 'parameters',
    defaults: Group
  ): Group {
    const entries = Object.entries({ ...shared[option], ...own[option] })
    const given = Object.fromEntries(entries.filter(([, value]) => value !== undefined))
    assertKnownOptions(`The option ${option} of ${resource}`, given, Object.keys(defaults))
    return { ...defaults, ...given }
  }

  function choose<Value>(option: keyof SharedOptions, fallback: Value, allowed: Value[]): Value {
    const value = own[option] ?? shared[option] ?? fallback
    assertOneOf(option, value, allowed)
    return value as Value
  }

  const chosenCount = own.count?.max ?? shared.count?.max
  const max = chosenCount ?? DEFAULT_MAX_COUNT
  const limits = mergeGroup('limits', DEFAULT_LIMITS)
  // A larger limit on a list or a page that the app has set wins over the limit on a reply.
  const chosenRows = own.limits?.rows ?? shared.limits?.rows ?? 0
  return {
    names: mergeGroup('parameters', DEFAULT_NAMES),
    paging: choose<Paging>('paging', 'page', ['page', 'offset', 'cursor']),
    count: mergeGroup('count', { default: Math.min(DEFAULT_COUNT, max), max }),
    limits,
    maxRows: Math.max(limits.totalRows, chosenRows, chosenCount ?? 0),
    hasTotal: own.total ?? shared.total ?? true,
    hasFields: choose('fields', false, [true, false]),
    hasAny: choose('any', false, [true, false]),
    ignoresUnknown: choose('unknown', 'refuse', ['refuse', 'ignore']) === 'ignore'
  }
}
