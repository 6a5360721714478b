// The words in this file are stored in locks, so they cannot be changed.
import { DEFAULT_VALIDATION, isCompat, validationOf } from '../../http/payloads/options.js'
import type { Runtime } from '../../http/runtime.js'
import { canonical } from '../../openapi/canonical.js'
import type { Version } from '../../versions/versions.js'
import type { LockedOptions } from '../file/format.js'

export function waysToSelect({ selector }: Runtime): string[] {
  const { header, query, mediaType = false, custom, pin, nearestDate } = selector.options
  const { vendor, parameter = 'version' } = typeof mediaType === 'object' ? mediaType : {}
  return [
    selector.servesPath && 'path',
    header !== undefined && `header ${header.toLowerCase()}`,
    query !== undefined && `query parameter ${query}`,
    mediaType !== false && `media type parameter ${parameter.toLowerCase()}`,
    vendor !== undefined && `media type of the vendor ${vendor.toLowerCase()}`,
    custom !== undefined && 'custom source',
    pin !== undefined && 'pin',
    nearestDate === true && 'nearest date'
  ].filter((way) => way !== false)
}

export function optionsOf(runtime: Runtime, version: Version): LockedOptions {
  const options: LockedOptions = {}
  if (isCompat(runtime, version)) options.compat = true

  const { status, issues } = validationOf(runtime, version)
  if (canonical({ status, issues }) !== canonical(DEFAULT_VALIDATION)) {
    options.validation = { status, issues }
  }

  const { fixed = 'a function' } = runtime.publicPrefix
  if (fixed !== '') options.publicPrefix = fixed
  if (runtime.reportVersions) options.reportVersions = true
  if (runtime.selector.options.stripVersion) options.stripVersion = true
  return options
}
