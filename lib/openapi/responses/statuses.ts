import { STATUS_CODES } from 'node:http'

// A key of `responses` is a status (`404`), a class (`4XX`) or `default`, which can be either kind.

const CLASS_NAMES: Record<string, string> = {
  1: 'Information',
  2: 'Success',
  3: 'Redirection',
  4: 'Client error',
  5: 'Server error'
}

export function canBeSuccess(key: string): boolean {
  return key === 'default' || /^[123]/.test(key)
}

export function canBeError(key: string): boolean {
  return key === 'default' || /^[45]/.test(key)
}

export function hasNoBody(key: string): boolean {
  return /^(1..|204|304)$/.test(key)
}

export function describeStatus(key: string): string {
  return STATUS_CODES[key] ?? CLASS_NAMES[key.charAt(0)] ?? 'Any other status'
}
