import { InvalidOptions } from '../errors/core.js'

/** Refuses a misspelt option, which would otherwise be ignored in silence. */
export function assertKnownOptions(
  owner: string,
  options: unknown,
  known: readonly string[]
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InvalidOptions(`${owner} takes an object with the options ${known.join(', ')}`)
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown !== undefined) {
    throw new InvalidOptions(
      `${owner} has no option "${unknown}". Its options are ${known.join(', ')}`
    )
  }
}

export function assertOneOf(option: string, value: unknown, allowed: readonly unknown[]): void {
  if (!allowed.includes(value)) {
    throw new InvalidOptions(
      `${option} must be one of ${allowed.join(', ')}, not "${String(value)}"`
    )
  }
}
