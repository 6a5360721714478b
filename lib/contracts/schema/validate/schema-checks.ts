import { UnsupportedSchema } from '../../../errors/schemas.js'
import { isObject, mapSubschemas, toRegExp } from '../json-schema.js'
import { ABSENT_FIELDS, defaultOf, type ResolvedObject, type ResolvedSchema } from '../resolved.js'
import { toIssues } from './failure.js'
import { isCustomKeyword, isKnownKeyword } from './keywords.js'
import { Run, validate } from './run.js'
import type { Validators } from './validators.js'

const ADD_YOUR_OWN = 'If it is your own, add it with the ajv option of defineApi'

/** Finds at boot whatever would keep a schema from being validated. Each schema is checked once. */
export class SchemaChecks {
  readonly #validators: Validators
  readonly #checked = new WeakSet<ResolvedObject>()

  constructor(validators: Validators) {
    this.#validators = validators
  }

  assertUsable(root: ResolvedSchema, owner: string): void {
    if (typeof root === 'boolean' || this.#checked.has(root)) return
    // Each schema that is yet to be checked, and its path for messages.
    const pending = new Map([[root, '#']])
    for (const [schema, path] of pending) {
      const add = (inner: ResolvedObject, innerPath: string): true => {
        if (!this.#checked.has(inner) && !pending.has(inner)) pending.set(inner, innerPath)
        return true
      }
      const { $ref, ...shallow } = mapSubschemas(schema, (inner, keyword, key) =>
        add(inner, key === undefined ? `${path}/${keyword}` : `${path}/${keyword}/${key}`)
      )
      if (schema.$ref !== undefined) add(schema.$ref.schema, '#')
      for (const [name, field] of schema[ABSENT_FIELDS] ?? []) {
        if (isObject(field)) add(field, `${path}/properties/${name}`)
      }
      try {
        this.#assertValid(shallow, path)
        this.#assertKnown(schema, path)
      } catch (cause) {
        throw Object.assign(new UnsupportedSchema(owner, (cause as Error).message), { cause })
      }
    }

    for (const schema of pending.keys()) {
      if (this.#validators.countsDefaults) this.#assertDefaultsFit(schema, owner)
      this.#checked.add(schema)
    }
  }

  /** Checks a schema, without its subschemas, against the meta-schema. */
  #assertValid(shallow: ResolvedObject, path: string): void {
    const { ajv } = this.#validators
    const dataVar = path.replace('#', 'data')
    // The meta-schema is that of draft 7, which lacks these.
    for (const keyword of ['minContains', 'maxContains']) {
      const count = shallow[keyword] ?? 0
      if (Number.isInteger(count) && Number(count) >= 0) continue
      throw new Error(`schema is invalid: ${dataVar}/${keyword} must be an integer >= 0`)
    }
    // Only draft 7 forbids an empty enum, an empty tuple, and a value that is listed twice.
    if (Array.isArray(shallow.enum)) delete shallow.enum
    if (Array.isArray(shallow.items) && shallow.items.length === 0) delete shallow.items
    if (ajv.validateSchema(shallow) === true) return
    throw new Error(`schema is invalid: ${ajv.errorsText(ajv.errors, { dataVar })}`)
  }

  #assertKnown(schema: ResolvedObject, path: string): void {
    const { ajv } = this.#validators
    if (schema.$async === true) throw new Error('a schema cannot be $async')
    for (const keyword in schema) {
      if (!isKnownKeyword(keyword, ajv)) {
        throw new Error(`strict mode: unknown keyword: "${keyword}". ${ADD_YOUR_OWN}`)
      }
      // Ajv finds the mistakes in a custom keyword's value when it compiles it.
      if (isCustomKeyword(keyword, ajv)) this.#validators.customChecksOf(schema)
    }

    const { format, pattern, patternProperties } = schema
    if (typeof format === 'string') {
      const definition = ajv.formats[format]
      if (definition === undefined) {
        throw new Error(`unknown format "${format}" in schema at path "${path}". ${ADD_YOUR_OWN}`)
      }
      if (isObject(definition) && definition.async) throw new Error('async format in sync schema')
    }
    if (typeof pattern === 'string') toRegExp(pattern)
    if (patternProperties !== undefined) Object.keys(patternProperties).forEach(toRegExp)
  }

  /** A default that breaks its own schema would reach the handler unchecked. */
  #assertDefaultsFit(schema: ResolvedObject, owner: string): void {
    const fields = [
      ...Object.entries(schema.properties ?? {}),
      ...(schema[ABSENT_FIELDS] ?? []),
      ...(Array.isArray(schema.items) ? schema.items.entries() : [])
    ]
    for (const [name, field] of fields) {
      const value = defaultOf([field])
      if (value === undefined) continue
      const failure = validate(this.#validators.validatorOf(field), value, new Run(value))
      const [issue] = failure === undefined ? [] : toIssues(failure)
      if (issue === undefined) continue
      throw new UnsupportedSchema(
        owner,
        `the default of "${name}${issue.instancePath}" ${issue.message}. Give it one that fits its schema`
      )
    }
  }
}
