import { keyPattern } from '../json-schema.js'
import {
  ABSENT_FIELDS,
  defaultOf,
  isWriteOnly,
  PRESENT_FIELDS,
  requiredOf,
  writeOnlyByPattern
} from '../resolved.js'
import type { ResolvedObject, ResolvedSchema } from '../resolved.js'
import { ANY, shapeOfExtra, type HiddenField, type ObjectShape, type Shape } from '../shape.js'
import { addConditionalFields, conditionsOf, fieldsTestedBy } from './conditions.js'
import type { ShapeContext } from './context.js'
import { collect, hasAny, schemasByName } from './intersection.js'

const NO_PATTERNS: ObjectShape['patterns'] = []
const NO_HIDDEN_FIELDS: ReadonlyMap<string, HiddenField> = new Map()

/** The shape of an object that fits all of `parts`. They hold no `$ref` or `allOf`. */
export function objectShape(
  parts: ResolvedObject[],
  isTypeless: boolean,
  context: ShapeContext
): ObjectShape {
  const declared = schemasByName(parts, 'properties')
  const required = new Set(parts.flatMap(requiredOf))
  const conditions = conditionsOf(parts, context)
  const allParts = [...parts, ...conditions.flatMap((condition) => condition.parts)]
  const shape: ObjectShape = {
    kind: 'object',
    fields: new Map(),
    patterns: patternsOf(parts, context),
    extra: isFreeForm(allParts, context) ? ANY : extraOf(parts, context),
    hidden: hiddenFieldsOf(allParts, context),
    isTypeless
  }

  for (const [name, schemas] of declared) {
    if (shape.hidden.has(name)) continue
    const fieldShape = context.shapeOf(schemas)
    shape.fields.set(name, {
      shape: fieldShape,
      required: required.has(name),
      default: defaultOf(schemas)
    })
  }
  addConditionalFields(shape, { conditions, declared, required }, context)

  // To require a field is to declare it. For `unevaluatedProperties`, so is to test it in an `if`.
  const tested = hasAny(parts, ['unevaluatedProperties']) ? fieldsTestedBy(parts) : []
  for (const name of [...required, ...tested]) {
    if (shape.fields.has(name) || shape.hidden.has(name)) continue
    const fieldShape = tested.includes(name) ? ANY : (shapeOfExtra(shape, name) ?? ANY)
    shape.fields.set(name, { shape: fieldShape, required: required.has(name), default: undefined })
  }
  return shape
}

/** An input such as `{ type: 'object' }`, which says nothing of fields, means any object. */
function isFreeForm(parts: ResolvedObject[], context: ShapeContext): boolean {
  const keywords = [
    'properties',
    'patternProperties',
    'additionalProperties',
    'unevaluatedProperties'
  ]
  return context.direction === 'input' && !hasAny(parts, keywords)
}

function isSecret(schemas: ResolvedSchema[], context: ShapeContext): boolean {
  return context.direction === 'output' && schemas.some(isWriteOnly)
}

function patternsOf(parts: ResolvedObject[], context: ShapeContext): ObjectShape['patterns'] {
  const patterns: Array<[RegExp, Shape | undefined]> = []
  for (const [source, schemas] of schemasByName(parts, 'patternProperties')) {
    // The first pattern that matches a key decides, so those that hide it go first.
    if (isSecret(schemas, context)) patterns.unshift([keyPattern(source), undefined])
    else patterns.push([keyPattern(source), context.shapeOf(schemas)])
  }
  return patterns.length > 0 ? patterns : NO_PATTERNS
}

function extraOf(parts: ResolvedObject[], context: ShapeContext): Shape | undefined {
  const additional = collect(parts, 'additionalProperties')
  const unevaluated = collect(parts, 'unevaluatedProperties').filter((schema) => schema !== false)
  const schemas = additional.length > 0 ? additional : unevaluated
  const isDropped = schemas.length === 0 || schemas.includes(false) || isSecret(schemas, context)
  return isDropped ? undefined : context.shapeOf(schemas)
}

/**
 * A field that one part hides is hidden, whatever the others say and whichever conditions are met.
 */
function hiddenFieldsOf(parts: ResolvedObject[], context: ShapeContext): ObjectShape['hidden'] {
  const hidden = new Map<string, HiddenField>()
  // Two parts may give one name to different ranges, as for a field that changes its type.
  const present = collect(parts, PRESENT_FIELDS).flat()
  for (const [name, schema] of collect(parts, ABSENT_FIELDS).flatMap((fields) => [...fields])) {
    if (present.includes(name)) continue
    const fallback = defaultOf([schema])
    const shape = fallback === undefined ? ANY : context.shapeOf([schema])
    hidden.set(name, { reason: 'absent', shape, default: fallback })
  }

  const fields = collect(parts, 'properties').flatMap((all) => Object.entries(all))
  const names = fields.map(([name]) => name)
  const matched = context.direction === 'output' ? writeOnlyByPattern(parts, names) : []
  for (const [name, schema] of fields) {
    const isHidden = isSecret([schema], context) || matched.includes(name)
    if (!isHidden || hidden.has(name)) continue
    hidden.set(name, { reason: 'writeOnly', shape: context.shapeOf([schema]), default: undefined })
  }
  return hidden.size > 0 ? hidden : NO_HIDDEN_FIELDS
}
