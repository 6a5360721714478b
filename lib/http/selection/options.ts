import { InvalidOptions } from '../../errors/core.js'
import { assertKnownOptions } from '../../versions/options.js'
import type { SelectOptions } from '../../../types/plugin.js'

const OPTION_NAMES = [
  'path',
  'header',
  'query',
  'mediaType',
  'pin',
  'pinHeaders',
  'nearestDate',
  'stripVersion',
  'custom'
]

/** Checks each option of `select` on its own. */
export function assertSelectOptions(options: SelectOptions): void {
  assertKnownOptions('select', options, OPTION_NAMES)
  const { path, header, query, mediaType = false, pin, pinHeaders = [], custom } = options

  if (!isFlag(path) && path !== 'optional') {
    throw new InvalidOptions('select.path must be true or false, or "optional"')
  }
  for (const name of ['nearestDate', 'stripVersion'] as const) {
    if (!isFlag(options[name])) throw new InvalidOptions(`select.${name} must be true or false`)
  }
  if (pin !== undefined && typeof pin !== 'function') {
    throw new InvalidOptions('select.pin must be a function of the request')
  }
  assertHeaderNames('select.pinHeaders', pinHeaders)
  if (header !== undefined && !isHttpToken(header)) {
    throw new InvalidOptions('select.header must be the name of a header, such as "api-version"')
  }
  if (query !== undefined && (typeof query !== 'string' || query === '')) {
    throw new InvalidOptions('select.query must be the name of a parameter, such as "version"')
  }
  if (typeof mediaType !== 'boolean') assertMediaType(mediaType)
  if (custom !== undefined) assertCustom(custom)
}

function assertMediaType(mediaType: { vendor?: string; parameter?: string }): void {
  assertKnownOptions('select.mediaType', mediaType, ['vendor', 'parameter'])
  const words = [mediaType.vendor, mediaType.parameter].filter((word) => word !== undefined)
  if (!words.every(isHttpToken)) {
    throw new InvalidOptions(
      'select.mediaType takes plain words, such as { vendor: "shop", parameter: "version" }'
    )
  }
}

function assertCustom(custom: NonNullable<SelectOptions['custom']>): void {
  assertKnownOptions('select.custom', custom, ['read', 'vary'])
  if (typeof custom.read !== 'function') {
    throw new InvalidOptions("select.custom.read must be a function of Node's request")
  }
  if (custom.read.constructor.name === 'AsyncFunction') {
    throw new InvalidOptions(
      'select.custom.read cannot be async, since the router calls it. To look a version up, use select.pin'
    )
  }
  assertHeaderNames('select.custom.vary', custom.vary ?? [])
}

function assertHeaderNames(option: string, names: unknown): void {
  if (!Array.isArray(names) || !names.every(isHttpToken)) {
    throw new InvalidOptions(`${option} must be a list of header names`)
  }
}

function isFlag(value: unknown): boolean {
  return typeof (value ?? false) === 'boolean'
}

/** Whether the value can name a header or a parameter (RFC 9110, 5.6.2). */
function isHttpToken(value: unknown): boolean {
  return typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value)
}
