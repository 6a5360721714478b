import { SettingsTooLarge } from '../../errors/settings.js'

/**
 * Counts the bytes of a write while its values are checked, so that a huge one is refused early.
 */
export interface ByteBudget {
  /** Throws once the total passes the limit. Callers may count too little, but never too much. */
  spend(bytes: number): void
}

export const UNLIMITED: ByteBudget = { spend() {} }

export function createBudget(maxBytes: number): ByteBudget {
  let left = maxBytes
  return {
    spend(bytes) {
      left -= bytes
      if (left < 0) throw new SettingsTooLarge(maxBytes)
    }
  }
}
