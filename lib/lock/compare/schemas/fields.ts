import { allowsAnything } from '../../schemas/json-types.js'
import { valuesOf } from '../../schemas/keywords.js'
import { segmentOf, validatedSchemaOf, type Field } from '../../schemas/members.js'
import type { Branch } from '../../schemas/resolved.js'
import { align } from '../align.js'
import { addition, compareRequired, finding, removal, type Side } from '../findings.js'
import { compareDefaults, compareNested } from './annotations.js'
import type { Level } from './comparison.js'
import { findTrimmedObjects, schemaOfUndeclared, undeclaredFieldsOf } from './undeclared-fields.js'
import { wireFieldsOf } from './wire-fields.js'

/** Compares the fields that either of two objects declares by name. */
export function compareFields(side: Side, before: Branch, after: Branch): Level {
  const fields = align(wireFieldsOf(side, before), wireFieldsOf(side, after))
  return fields.flatMap(({ key: name, before: old, after: current }): Level => {
    if (old === undefined) {
      return [
        ...reportAdded(side, before, name, current),
        ...reportCrowding(side, after, name, current)
      ]
    }
    if (current === undefined) return reportRemoved(side, after, name, old)

    const segment = segmentOf(name)
    const nested =
      side === 'request'
        ? compareNested(segment, validatedSchemaOf(before, name), validatedSchemaOf(after, name))
        : compareNested(segment, old.schema, current.schema)
    return [
      ...compareRequired(side, old.isRequired, current.isRequired, segment),
      ...compareDefaults(side, old, current, segment),
      ...nested
    ]
  })
}

/** A field that is new by name may have passed before, as an undeclared one. */
function reportAdded(side: Side, before: Branch, name: string, field: Field): Level {
  const segment = segmentOf(name)
  const added = addition(side, field.isRequired, segment)
  const oldSchema = schemaOfUndeclared(side, before, name)
  if (oldSchema === undefined) {
    return [{ ...added, wasRefused: undeclaredFieldsOf(side, before) === 'refused' }]
  }
  if (!allowsAnything(oldSchema)) {
    return [added, { segment, before: oldSchema, after: field.schema }]
  }
  return side === 'reply' ? [added, ...findTrimmedObjects(field.schema, segment)] : [added]
}

/** A default is filled in before the fields are counted. */
function reportCrowding(side: Side, after: Branch, name: string, field: Field): Level {
  const isCounted = side === 'request' && valuesOf(after.schemas, 'maxProperties').length > 0
  if (!isCounted || field.schema.default === undefined) return []
  const reason = 'has a default, which counts towards maxProperties'
  return [finding('warning', 'default', reason, segmentOf(name))]
}

function reportRemoved(side: Side, after: Branch, name: string, field: Field): Level {
  const segment = segmentOf(name)
  const newSchema = side === 'request' ? schemaOfUndeclared(side, after, name) : undefined
  if (newSchema === undefined) return [removal(segment)]
  const reason = 'is no longer declared, and passes only as an extra field'
  return [
    finding('warning', 'existence', reason, segment),
    { segment, before: field.schema, after: newSchema }
  ]
}
