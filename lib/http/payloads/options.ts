import { InvalidOptions } from '../../errors/core.js'
import { assertKnownOptions, assertOneOf } from '../../versions/options.js'
import { versionsInRange } from '../../versions/range.js'
import type { Version, Versions } from '../../versions/versions.js'
import type { PayloadOptionsInput, ValidationOptions } from '../../../types/errors.js'
import { FASTIFY_FORMAT, readErrorFormat, type Format } from '../replies/errors/built-in-formats.js'

export const PAYLOAD_OPTION_NAMES = ['errorFormats', 'translateError', 'compat', 'validation']

export type Validation = Readonly<Required<ValidationOptions>>

export const DEFAULT_VALIDATION: Validation = { status: 400, issues: 'first' }

/** What the plugin's options say about one version. */
interface VersionOptions {
  readonly isCompat: boolean
  readonly validation: Validation
  readonly errorFormat: Format
}

export interface PayloadOptions {
  readonly hasCompat: boolean
  readonly translateError: PayloadOptionsInput['translateError']
  of(version: Version): VersionOptions
}

export function readPayloadOptions(
  versions: Versions,
  options: PayloadOptionsInput
): PayloadOptions {
  const { compat = false, validation = {}, errorFormats = {}, translateError } = options
  if (translateError !== undefined && typeof translateError !== 'function') {
    throw new InvalidOptions('translateError must be a function')
  }
  assertKnownOptions('errorFormats', errorFormats, namesOf(versions))
  assertKnownOptions('validation', validation, namesOf(versions))
  const compatVersions = compat === false ? [] : versionsInRange(versions, compat, 'compat')

  // A choice reaches newer versions only, whatever the API's fallback rule is.
  let current = { validation: DEFAULT_VALIDATION, errorFormat: FASTIFY_FORMAT }
  const byIndex = versions.all.map((version): VersionOptions => {
    const { name } = version
    if (Object.hasOwn(validation, name)) {
      current = { ...current, validation: readValidation(name, validation[name]) }
    }
    if (Object.hasOwn(errorFormats, name)) {
      current = { ...current, errorFormat: readErrorFormat(versions, name, errorFormats[name]) }
    }
    return { ...current, isCompat: compatVersions.includes(version) }
  })

  return {
    hasCompat: compatVersions.length > 0,
    translateError,
    // There is an entry for every version of the API.
    of: (version) => byIndex[version.index] as VersionOptions
  }
}

function namesOf(versions: Versions): string[] {
  return versions.all.map((version) => version.name)
}

function readValidation(versionName: string, choice: ValidationOptions = {}): Validation {
  const option = `validation.${versionName}`
  assertKnownOptions(option, choice, ['status', 'issues'])
  const { status = DEFAULT_VALIDATION.status, issues = DEFAULT_VALIDATION.issues } = choice
  if (!Number.isInteger(status) || status < 400 || status > 499) {
    throw new InvalidOptions(`${option}.status must be a number from 400 to 499, such as 422`)
  }
  assertOneOf(`${option}.issues`, issues, ['first', 'all'])
  return { status, issues }
}

export function isCompat(runtime: { payloads: PayloadOptions }, version: Version): boolean {
  return runtime.payloads.of(version).isCompat
}

export function validationOf(runtime: { payloads: PayloadOptions }, version: Version): Validation {
  return runtime.payloads.of(version).validation
}
