import { assertKnownOptions } from '../../versions/options.js'
import type { Operator } from '../../../types/filters.js'
import type { FilterCore } from './filter.js'

export interface FilterOptions {
  default?: unknown
  description?: string
  only?: readonly Operator[]
}

type Notes = Pick<FilterCore, 'default' | 'description'>

/** A filter's default and description: those of its options, or else those of `fallback`. */
export function readNotes(
  method: string,
  options: FilterOptions = {},
  fallback: { default?: unknown; description?: unknown } = {}
): Notes {
  const ownOptions = method === 'operators' ? ['only'] : []
  assertKnownOptions(`The filter ${method}()`, options, ['default', 'description', ...ownOptions])
  return {
    default: options.default ?? fallback.default,
    description: options.description ?? (fallback.description as string | undefined)
  }
}
