import { InvalidOptions } from '../errors/core.js'
import { versionsInRange, type VersionRange } from '../versions/range.js'
import type { Versions } from '../versions/versions.js'
import { FIELD_VERSIONS, withKeyword } from './libraries/keyword.js'
import { isSchema } from './libraries/normalize.js'
import { isObject } from './schema/json-schema.js'

/** The names of the versions that have a field, if `api.field` has limited it. */
export function fieldVersionsOf(schema: unknown): string[] | undefined {
  return isObject(schema) ? (schema[FIELD_VERSIONS] as string[] | undefined) : undefined
}

/** Copies a field's schema, and marks the copy with its versions. */
export function createField(versions: Versions, schema: unknown, range: VersionRange): object {
  if (!isSchema(schema) || typeof schema === 'boolean') {
    throw new InvalidOptions('api.field() needs the schema of a field')
  }
  if (range === undefined || range === false) {
    throw new InvalidOptions(
      `api.field() needs a range of versions, such as { since: '${versions.current.name}' }`
    )
  }
  if (fieldVersionsOf(schema) !== undefined) {
    throw new InvalidOptions('api.field() got a schema that has a range already. Give it one range')
  }
  const names = versionsInRange(versions, range, 'api.field()').map((version) => version.name)
  return withKeyword(schema, FIELD_VERSIONS, names)
}
