import type { OpenApiParameter } from '../../../../types/openapi.js'
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import { compareRequired, type Finding } from '../findings.js'
import { compareDefaults, compareDescriptions } from '../schemas/annotations.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { compareAsText, isSameText } from '../schemas/text.js'

/** A parameter of a request, or a header of a reply. */
export interface NamedValue {
  readonly schema?: JsonSchema
  readonly required?: boolean
  readonly description?: string
}

export function schemaOfParameter({ schema, content = {} }: OpenApiParameter): JsonSchema {
  return schema ?? Object.values(content)[0]?.schema ?? true
}

/** `isText` is for a value that the server reads from plain text, as the type that it declares. */
export function compareParameterValues(
  comparer: SchemaComparer,
  name: string,
  before: NamedValue,
  after: NamedValue,
  isText: boolean
): Finding[] {
  const { side } = comparer
  const oldSchema = comparer.before.resolve([before.schema ?? true])
  const newSchema = comparer.after.resolve([after.schema ?? true])
  const old = { schema: oldSchema, isRequired: before.required === true }
  const current = { schema: newSchema, isRequired: after.required === true }

  const hasSameDefault = isText && isSameText(oldSchema.default, newSchema.default)
  const level = [
    ...compareRequired(side, old.isRequired, current.isRequired),
    ...(hasSameDefault ? [] : compareDefaults(side, old, current)),
    ...compareDescriptions(
      before.description ?? oldSchema.description,
      after.description ?? newSchema.description
    ),
    ...(isText
      ? compareAsText(comparer, oldSchema, newSchema)
      : [{ segment: '', before: oldSchema, after: newSchema }])
  ]
  // To a client, the items of a list are the values of the parameter itself.
  return comparer
    .finish(level, name)
    .map((found) => (found.field === `${name}[]` ? { ...found, field: name } : found))
}
