import { FunctionBuilder } from '../generate.js'
import { getField, getFieldCode, isObject, keyPattern } from '../json-schema.js'
import { requiredOf, type ResolvedObject, type ResolvedSchema } from '../resolved.js'
import { broken, join, nested, shortKey, type Failure } from './failure.js'
import { validate, type Check, type Run } from './run.js'
import { sizeCheck } from './scalars.js'
import { isRestrictive, subschemaAt } from './tools.js'
import type { CompileTools, Excused, Subschema } from './tools.js'

type Fields = Record<string, unknown>

export function propertyCountCheck(schema: ResolvedObject): Check | undefined {
  return sizeCheck(schema, 'Properties', (value) =>
    isObject(value) ? Object.keys(value).length : undefined
  )
}

export function requiredCheck(schema: ResolvedObject, excused: Excused): Check | undefined {
  const names = requiredOf(schema).filter((name) => excused === 'none' || !excused.has(name))
  if (names.length === 0) return undefined
  const findMissing = (object: Fields, run: Run): Failure | undefined =>
    missingAmong(names, object, run, (missingProperty) =>
      broken('required', `must have required property '${missingProperty}'`, { missingProperty })
    )

  const code = new FunctionBuilder()
  const hasAll = names.map((name) => `${getFieldCode('value', name)} !== undefined`).join(' && ')
  return code.build(
    'value, run',
    `if (!${code.constant(isObject)}(value) || (${hasAll})) return undefined
    return ${code.constant(findMissing)}(value, run)`
  )
}

function missingAmong(
  names: string[],
  object: Fields,
  run: Run,
  describe: (name: string) => Failure
): Failure | undefined {
  let failure: Failure | undefined
  for (const name of names) {
    if (getField(object, name) !== undefined) continue
    failure = join(failure, describe(name))
    if (run.isEnough(failure)) break
  }
  return failure
}

export function dependencyChecks(
  { dependencies = {} }: ResolvedObject,
  tools: CompileTools,
  excused: Excused
): Check[] {
  return Object.entries(dependencies).map(([property, dependent]): Check => {
    const check = Array.isArray(dependent)
      ? dependentNamesCheck(property, dependent, excused)
      : dependentSchemaCheck(property, dependent, tools, excused)
    return (value, run) =>
      isObject(value) && getField(value, property) !== undefined ? check(value, run) : undefined
  })
}

function dependentNamesCheck(property: string, names: string[], excused: Excused): Check {
  const needed = names.filter((name) => excused === 'none' || !excused.has(name))
  const deps = names.join(', ')
  const noun = names.length === 1 ? 'property' : 'properties'
  const message = `must have ${noun} ${deps} when property ${property} is present`
  return (value, run) =>
    missingAmong(needed, value as Fields, run, (missingProperty) =>
      broken('dependencies', message, { property, missingProperty, depsCount: names.length, deps })
    )
}

function dependentSchemaCheck(
  property: string,
  schema: ResolvedSchema,
  tools: CompileTools,
  excused: Excused
): Check {
  const { validator, schemaPath } = subschemaAt(tools, schema, ['dependencies', property], excused)
  return (value, run) => {
    const failure = validate(validator, value, run)
    return failure && nested(failure, schemaPath)
  }
}

/** Most fields are of one plain type and nothing more. A value of that type then needs no call. */
const PLAIN_TYPE_CODE: Record<string, string> = {
  string: 'typeof item === "string"',
  boolean: 'typeof item === "boolean"',
  integer: 'Number.isSafeInteger(item)',
  number: 'Number.isFinite(item)'
}
const PLAIN_KEYWORDS = new Set<unknown>(['type', 'nullable', 'title', 'description', 'default'])

export function propertiesCheck(
  properties: Record<string, ResolvedSchema>,
  tools: CompileTools
): Check | undefined {
  const fields = Object.entries(properties).filter(([, field]) => isRestrictive(field))
  if (fields.length === 0) return undefined

  const code = new FunctionBuilder()
  const steps = fields.map(([name, field]) => {
    const { validator, schemaPath } = subschemaAt(tools, field, ['properties', name])
    const key = JSON.stringify(name)
    return `item = ${getFieldCode('value', name)}
      if (item !== undefined && !(${plainTypeCode(field) ?? 'false'})) {
        found = ${code.constant(validate)}(${code.constant(validator)}, item, run, value, ${key})
        if (found !== undefined) {
          found = ${code.constant(nested)}(found, ${JSON.stringify(schemaPath)}, ${key})
          failure = ${code.constant(join)}(failure, found)
          if (run.isEnough(failure)) return failure
        }
      }`
  })
  return code.build(
    'value, run',
    `if (!${code.constant(isObject)}(value)) return undefined
    let item, found, failure
    ${steps.join('\n')}
    return failure`
  )
}

function plainTypeCode(field: ResolvedSchema): string | undefined {
  if (typeof field === 'boolean' || typeof field.type !== 'string') return undefined
  const isPlain = Reflect.ownKeys(field).every((keyword) => PLAIN_KEYWORDS.has(keyword))
  return isPlain ? PLAIN_TYPE_CODE[field.type] : undefined
}

export function propertyNamesCheck(schema: ResolvedObject, tools: CompileTools): Check | undefined {
  if (!isRestrictive(schema.propertyNames)) return undefined
  const { validator, schemaPath } = subschemaAt(tools, schema.propertyNames, ['propertyNames'])
  return forEachKey((key, run) => {
    const failure = validate(validator, key, run)
    if (failure === undefined) return undefined
    const params = { propertyName: shortKey(key) }
    return join(
      nested(failure, schemaPath),
      broken('propertyNames', 'property name must be valid', params)
    )
  })
}

export function additionalPropertiesCheck(
  schema: ResolvedObject,
  tools: CompileTools
): Check | undefined {
  const { additionalProperties } = schema
  if (!isRestrictive(additionalProperties)) return undefined
  const isDeclared = createDeclaredTest(schema)
  if (additionalProperties === false) {
    return forEachKey((key) => (isDeclared(key) ? undefined : additionalProperty(key)))
  }
  const subschema = subschemaAt(tools, additionalProperties, ['additionalProperties'])
  return forEachValue((key) => !isDeclared(key), subschema)
}

function additionalProperty(key: string): Failure {
  const name = shortKey(key)
  return broken('additionalProperties', `must NOT have additional properties: ${name}`, {
    additionalProperty: name
  })
}

export function patternPropertyChecks(schema: ResolvedObject, tools: CompileTools): Check[] {
  return Object.entries(schema.patternProperties ?? {})
    .filter(([, field]) => isRestrictive(field))
    .map(([source, field]) => {
      const pattern = keyPattern(source)
      const subschema = subschemaAt(tools, field, ['patternProperties', source])
      return forEachValue((key) => pattern.test(key), subschema)
    })
}

/** Whether a schema's own `properties` or `patternProperties` name a key. */
export function createDeclaredTest(schema: ResolvedObject): (key: string) => boolean {
  const names = new Set(Object.keys(schema.properties ?? {}))
  const patterns = Object.keys(schema.patternProperties ?? {}).map(keyPattern)
  if (patterns.length === 0) return (key) => names.has(key)
  return (key) => names.has(key) || patterns.some((pattern) => pattern.test(key))
}

/** Applies a subschema to the values of the keys that `applies` picks. */
export function forEachValue(applies: (key: string) => boolean, subschema: Subschema): Check {
  return (value, run) => {
    if (!isObject(value)) return undefined
    let failure: Failure | undefined
    for (const key in value) {
      if (value[key] === undefined || !applies(key)) continue
      const found = validate(subschema.validator, value[key], run, value, key)
      if (found === undefined) continue
      failure = join(failure, nested(found, subschema.schemaPath, key))
      if (run.isEnough(failure)) break
    }
    return failure
  }
}

export function forEachKey(check: (key: string, run: Run) => Failure | undefined): Check {
  return (value, run) => {
    if (!isObject(value)) return undefined
    let failure: Failure | undefined
    for (const key in value) {
      const found = value[key] === undefined ? undefined : check(key, run)
      if (found === undefined) continue
      failure = join(failure, found)
      if (run.isEnough(failure)) break
    }
    return failure
  }
}
