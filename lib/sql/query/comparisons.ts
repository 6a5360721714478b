export {
  compare,
  contains,
  isNot,
  isNotOneOf,
  isNull,
  isOneOf,
  onPath
} from './comparisons/filters.js'
export { hasKey, hasOneOfKeys } from './comparisons/keys.js'
export type { Comparison, Subject } from './comparisons/subject.js'
