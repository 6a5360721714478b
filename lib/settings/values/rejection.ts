import { SettingsTooLarge } from '../../errors/settings.js'
import type { SettingProblem } from '../types.js'

/**
 * Why one value is invalid. It is no Error, since a payload can hold thousands and none needs a
 * stack.
 */
export class Rejection {
  readonly message: string
  /** The keys that lead to the offending part. */
  readonly keys: readonly string[]
  readonly keyword: string
  readonly params: Record<string, unknown>
  readonly cause: unknown

  constructor(
    message: string,
    details: Partial<Pick<Rejection, 'keys' | 'keyword' | 'params' | 'cause'>> = {}
  ) {
    this.message = message
    this.keys = details.keys ?? []
    this.keyword = details.keyword ?? 'setting'
    this.params = details.params ?? {}
    this.cause = details.cause
  }

  under(path: readonly string[]): Rejection {
    return new Rejection(this.message, { ...this, keys: [...path, ...this.keys] })
  }

  toProblem(): SettingProblem {
    return {
      path: this.keys.join('.'),
      message: this.message,
      ...(this.cause === undefined ? {} : { cause: this.cause })
    }
  }
}

export function reject(...reason: ConstructorParameters<typeof Rejection>): never {
  throw new Rejection(...reason)
}

export function notASetting(keys: readonly string[]): Rejection {
  return new Rejection('is not a setting', { keys, keyword: 'additionalProperties' })
}

export function notAnObject(keys: readonly string[]): Rejection {
  return new Rejection('must be object', { keys, keyword: 'type', params: { type: 'object' } })
}

/** Runs `action`, and adds the rejection that it throws to the list, under `path`. */
export function collectRejection(
  rejections: Rejection[],
  path: readonly string[],
  action: () => void
): void {
  try {
    action()
  } catch (error) {
    if (!(error instanceof Rejection)) throw error
    rejections.push(error.under(path))
  }
}

/**
 * Runs the application's code on a value that may be invalid. If that code throws, the value is
 * rejected.
 */
export function rejectOnThrow<Result>(action: () => Result): Result {
  try {
    return action()
  } catch (cause) {
    if (cause instanceof Rejection || cause instanceof SettingsTooLarge) throw cause
    return reject('is not valid', { cause })
  }
}
