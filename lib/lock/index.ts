export { checkLock } from './check-lock.js'

export type { CheckLockOptions } from './check-lock.js'
export type { Change, LockReport } from './check.js'
