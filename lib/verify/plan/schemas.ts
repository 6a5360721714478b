// The schemas that values are made from, and that the results of steps are checked against.
import { findContract, type Definition } from '../../contracts/contract.js'
import { FIELD_VERSIONS } from '../../contracts/libraries/keyword.js'
import { normalizeSchema } from '../../contracts/libraries/normalize.js'
import { isStandardSchema } from '../../contracts/libraries/standard.js'
import type { Bundle } from '../../contracts/schema/bundle.js'
import type { Use } from '../../contracts/schema/resolved.js'
import {
  isObject,
  mapSubschemas,
  type JsonSchema,
  type SchemaObject
} from '../../contracts/schema/json-schema.js'
import { remember } from '../../lock/schemas/resolver.js'
import { markerOf, STAND_IN_AS_JSON } from '../stand-ins.js'
import type { Subject } from '../subject.js'
import { knowsFormat } from '../validate.js'

/** A self-contained schema to make values from. */
export interface SourceSchema {
  readonly schema: SchemaObject
  /** The contracts that it holds, by the names in their markers. */
  readonly nested: Bundle['contracts']
}

/** What a client of the version can send, nested inputs included. */
export function sentSchemaOf(subject: Subject, definition: Definition): SourceSchema {
  const { compiler, version, site } = subject
  const bundle = compiler.bundle(definition.schema, version, 'input', site)
  const schema = selfContained(bundle, (part) => part)
  return { schema, nested: bundle.contracts }
}

/** What the step of an output can be given. The model of a nested output shows as a marker. */
export function givenSchemaOf(subject: Subject, definition: Definition): SourceSchema {
  const bundle = bundleWithAllFields(subject, definition.schema)
  const schema = selfContained(
    bundle,
    (part) => plain(subject, part),
    (_use, _schema, key) => ({ const: markerOf(key) })
  )
  return { schema, nested: bundle.contracts }
}

/** What a step must give to the next one, which gets it without any default filled in. */
export function handedOnSchemaOf(subject: Subject, definition: Definition): SchemaObject {
  // A library such as Zod may give the next step another type than it takes from a client.
  const { schema } =
    definition.validate === undefined
      ? definition
      : normalizeSchema(allowingTransforms(definition.source), 'output', subject.site.owner)
  const bundle = bundleWithAllFields(subject, schema)
  const relax = (part: SchemaObject): SchemaObject => lenient(plain(subject, part))
  return selfContained(bundle, relax, nestedResultOf)
}

/**
 * Zod cannot say what a transform gives. That field may be anything, and the others still count.
 */
function allowingTransforms(source: object | boolean): object | boolean {
  if (!isStandardSchema(source)) return source
  const { vendor, jsonSchema } = source['~standard']
  if (vendor !== 'zod' || jsonSchema === undefined) return source

  const output = ({ target }: { target: string }): SchemaObject =>
    jsonSchema.output({ target, libraryOptions: { unrepresentable: 'any' } })
  return { '~standard': { vendor, jsonSchema: { output } } }
}

/** A result holds the model of a nested contract. Only one without a step has a schema for it. */
function nestedResultOf({ definition }: Use, schema: () => JsonSchema): JsonSchema {
  const isSentAsItIs = definition.chain.length === 0 && definition.validate === undefined
  return isSentAsItIs ? { anyOf: [schema(), { const: STAND_IN_AS_JSON }] } : true
}

/** What the last step of an output must give. The writer fills in defaults. */
export function writtenSchemaOf(subject: Subject, schema: SchemaObject): SchemaObject {
  const { compiler, version, site } = subject
  const bundle = compiler.bundle(schema, version, 'output', site)

  function relax(part: SchemaObject): SchemaObject {
    const relaxed = lenient(plain(subject, part))
    // A validator excuses a readOnly field, as the writer does one with a default or writeOnly.
    const mayBeAbsent = 'default' in part || part.writeOnly === true
    return mayBeAbsent ? { ...relaxed, readOnly: true } : relaxed
  }
  return selfContained(bundle, relax, nestedResultOf)
}

/**
 * Without the keywords that only mean something on the wire, and the formats that nothing checks.
 */
function plain(subject: Subject, schema: SchemaObject): SchemaObject {
  const { default: _default, readOnly, writeOnly, headers, ...kept } = schema
  if (readOnly === true && subject.contract.direction === 'input') kept.readOnly = true
  if (typeof kept.format === 'string' && !knowsFormat(subject, kept.format)) delete kept.format
  return kept
}

/** A result may have further fields, which the next step ignores and the writer drops. */
function lenient(schema: SchemaObject): SchemaObject {
  const { oneOf, ...kept } = schema
  if (kept.additionalProperties === false) delete kept.additionalProperties
  if (kept.unevaluatedProperties === false) delete kept.unevaluatedProperties
  if (oneOf === undefined) return kept
  // Options that were told apart by their fields may now both fit.
  return { ...kept, allOf: [...((kept.allOf as unknown[]) ?? []), { anyOf: oneOf }] }
}

function selfContained(
  bundle: Bundle,
  change: (schema: SchemaObject) => SchemaObject,
  replaceContract?: (use: Use, schema: () => JsonSchema, key: string) => JsonSchema
): SchemaObject {
  const copy = (schema: JsonSchema): JsonSchema =>
    isObject(schema) ? change(mapSubschemas(schema, copy)) : schema

  const definitions = Object.keys(bundle.definitions).map((key) => {
    const schema = (): JsonSchema => copy(bundle.definitions[key] ?? true)
    const use = bundle.contracts.get(key)
    const isKept = replaceContract === undefined || use === undefined
    return [key, isKept ? schema() : replaceContract(use, schema, key)]
  })
  return { allOf: [copy(bundle.root)], definitions: Object.fromEntries(definitions) }
}

/** A step sees and supplies each `api.field`, whichever version is served. */
function bundleWithAllFields(subject: Subject, schema: JsonSchema): Bundle {
  const { compiler, contract, version, site } = subject
  const findShared = compiler.sharedAt(site)
  const copies = new Map<string, unknown>()
  const shared = (id: string): unknown =>
    remember(copies, id, () => withoutRanges(findShared(id) as JsonSchema))
  return compiler.bundle(withoutRanges(schema), version, contract.direction, { ...site, shared })
}

function withoutRanges(schema: JsonSchema): JsonSchema {
  if (!isObject(schema)) return schema
  const isHandle = findContract(schema) !== undefined
  const copy = isHandle ? { ...schema } : mapSubschemas(schema, withoutRanges)
  delete copy[FIELD_VERSIONS]
  return copy
}

export function textOf(schema: SchemaObject): string {
  return JSON.stringify(schema, (_key, value) => (typeof value === 'bigint' ? `${value}` : value))
}
