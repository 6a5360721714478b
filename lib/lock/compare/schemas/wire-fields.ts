import { fieldsOf, patternFieldsOf, type Field } from '../../schemas/members.js'
import type { Branch, ResolvedSchema } from '../../schemas/resolved.js'
import type { Side } from '../findings.js'

/**
 * The fields of an object as a client meets them. A reply never has a `writeOnly` field. A request
 * need not have one that is `readOnly` or has a default.
 */
export function wireFieldsOf(side: Side, branch: Branch): Map<string, Field> {
  const fields = [...fieldsOf(branch)]
  if (side === 'reply') return new Map(fields.filter(([, { schema }]) => !schema.isWriteOnly))
  return new Map(fields.map(([name, field]) => [name, { ...field, isRequired: mustBeSent(field) }]))
}

export function wirePatternsOf(side: Side, branch: Branch): Map<string, ResolvedSchema> {
  const patterns = [...patternFieldsOf(branch)]
  return new Map(patterns.filter(([, schema]) => side === 'request' || !schema.isWriteOnly))
}

function mustBeSent({ isRequired, schema }: Field): boolean {
  return isRequired && schema.default === undefined && !schema.isReadOnly
}
