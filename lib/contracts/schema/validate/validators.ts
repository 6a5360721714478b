import type { Ajv } from 'ajv'
import type { Direction } from '../../contract.js'
import { deepestFirst, memoize } from '../graph.js'
import { isLeaf, isObject } from '../json-schema.js'
import {
  ABSENT_FIELDS,
  defaultOf,
  directPartsOf,
  isReadOnly,
  isWriteOnly,
  partsOf,
  REFINEMENTS,
  requiredOf,
  writeOnlyByPattern
} from '../resolved.js'
import type { ResolvedObject, ResolvedSchema } from '../resolved.js'
import { arrayChecks } from './arrays.js'
import { ifCheck, notCheck } from './conditions.js'
import { createDefaultsTest, defaultsCheck, withDefaults } from './defaults.js'
import { broken } from './failure.js'
import { customKeywordsCheck } from './keywords.js'
import * as objects from './objects.js'
import { Validator, type Check, type Checklist, type Run } from './run.js'
import * as scalars from './scalars.js'
import type { CompileTools, Excused } from './tools.js'
import { unevaluatedItemsCheck, unevaluatedPropertiesCheck } from './unevaluated.js'
import { anyOfCheck, oneOfCheck } from './unions.js'

/** Whether a value fits a schema. Asking again about the same value costs nothing. */
export type Fits = (schema: ResolvedSchema, value: unknown) => boolean

const NO_NAMES: Excused = new Set()
const FALSE_SCHEMA = broken('false schema', 'boolean schema is false')
const ALWAYS = new Validator(() => ({ checks: [], hasSubschemas: false, passes: 0 }))
const NEVER = new Validator(() => ({
  checks: [() => FALSE_SCHEMA],
  hasSubschemas: false,
  passes: 0
}))

/** Compiles the validators of one API's inputs or outputs, each schema once. */
export class Validators implements CompileTools {
  readonly countsDefaults: boolean
  readonly #direction: Direction
  readonly #getAjv: () => Ajv
  readonly #validatorsOf = memoize((_schema: ResolvedObject) => new Map<string, Validator>())
  readonly #leafValidatorOf = memoize(
    (schema: ResolvedObject) => new Validator(() => this.#compile(schema, NO_NAMES))
  )

  /** The list lets `memoize` remember that there is no check. */
  readonly #propertiesChecksOf = memoize((properties: Record<string, ResolvedSchema>) => [
    objects.propertiesCheck(properties, this)
  ])

  readonly customChecksOf = memoize((schema: ResolvedObject) => {
    const check = customKeywordsCheck(schema, this.ajv)
    return check === undefined ? [] : [check]
  })

  /** Whether a schema has to be validated with its defaults filled in. */
  readonly dependsOnDefaults = createDefaultsTest(() => this.ajv)

  constructor(direction: Direction, getAjv: () => Ajv) {
    this.countsDefaults = direction === 'input'
    this.#direction = direction
    this.#getAjv = getAjv
  }

  get ajv(): Ajv {
    return this.#getAjv()
  }

  /** `outer` is what the schemas around this one have excused for the same object. */
  validatorOf(schema: ResolvedSchema, outer: Excused = NO_NAMES): Validator {
    if (!isObject(schema)) return schema === false ? NEVER : ALWAYS
    if (isPlainLeaf(schema)) return this.#leafValidatorOf(schema)
    return this.#validatorWith(schema, this.#excusedIn(schema, outer))
  }

  #excusedIn(schema: ResolvedObject, outer: Excused): Excused {
    if (outer === 'none') return outer
    const own = this.#excusedBy(schema).filter((name) => !outer.has(name))
    return own.length === 0 ? outer : new Set([...outer, ...own])
  }

  /** `excused` covers the schema's own fields already. */
  #validatorWith(schema: ResolvedSchema, excused: Excused): Validator {
    if (!isObject(schema) || isPlainLeaf(schema)) return this.validatorOf(schema)
    const key = excused === 'none' ? excused : keyOfNames(excused)
    const validators = this.#validatorsOf(schema)
    const validator = validators.get(key) ?? new Validator(() => this.#compile(schema, excused))
    validators.set(key, validator)
    return validator
  }

  fitsIn(run: Run): Fits {
    return (schema, value) =>
      run.fits(isObject(schema) ? this.#rootOf(schema) : this.validatorOf(schema), value)
  }

  readonly #rootOf = memoize((schema: ResolvedObject) => this.validatorOf(schema))

  readonly #excusedBy = memoize((schema: ResolvedObject): string[] => {
    const mayBeMissing = (field: ResolvedSchema): boolean =>
      this.#direction === 'output'
        ? isWriteOnly(field)
        : isReadOnly(field) || defaultOf([field]) !== undefined
    const parts = partsOf([schema])
    const declared = parts
      .flatMap((part) => Object.entries(part.properties ?? {}))
      .filter(([, field]) => mayBeMissing(field))
      .map(([name]) => name)
    const absent = parts.flatMap((part) => [...(part[ABSENT_FIELDS]?.keys() ?? [])])
    if (this.#direction === 'input') return [...declared, ...absent]
    return [...declared, ...absent, ...writeOnlyByPattern(parts, parts.flatMap(requiredOf))]
  })

  /**
   * The checks of `$ref` and `allOf` are joined to the schema's own, which saves calls and stack.
   */
  #compile(schema: ResolvedObject, excused: Excused): Checklist {
    const checklistOf = (part: ResolvedSchema): Checklist =>
      this.#validatorWith(part, excused).compile()
    const uncompiledPartsOf = (part: ResolvedObject): ResolvedObject[] =>
      directPartsOf(part).filter((one) => this.#validatorWith(one, excused).checklist === undefined)
    // From the far end of a chain of references, so that it is not followed by recursion.
    for (const part of deepestFirst(schema, uncompiledPartsOf)) {
      if (part !== schema) checklistOf(part)
    }

    const referred = schema.$ref === undefined ? [] : [checklistOf(schema.$ref.schema)]
    const intersected = (schema.allOf ?? []).map(checklistOf)
    const custom = this.customChecksOf(schema)
    const hasCustom = custom.length > 0

    const inOrder = [
      ...(hasCustom ? custom : [scalars.typeCheck(schema)]),
      ...referred.flatMap(({ checks }) => checks),
      ...(hasCustom ? [] : [scalars.constCheck(schema), scalars.enumCheck(schema)]),
      notCheck(schema, this),
      anyOfCheck(schema, this, excused),
      oneOfCheck(schema, this, excused),
      ...intersected.flatMap(({ checks }) => checks),
      ifCheck(schema, this, excused),
      scalars.boundsCheck(schema),
      scalars.multipleOfCheck(schema),
      ...(hasCustom ? [] : this.#textChecks(schema)),
      ...arrayChecks(schema, this),
      unevaluatedItemsCheck(schema, this, excused),
      ...this.#objectChecks(schema, excused),
      ...refinementChecks(schema)
    ]
    const checks = [...new Set(inOrder)].filter((check) => check !== undefined)

    // A schema that adds nothing to another shares its checklist, and so its remembered results.
    const parts = [...referred, ...intersected]
    const same = parts.find((part) => part.checks.length === checks.length)
    const passes = parts.reduce((sum, part) => sum + part.passes, ownPasses(schema))
    return same ?? { checks, hasSubschemas: !isLeaf(schema), passes: Math.min(passes, 2) }
  }

  #textChecks(schema: ResolvedObject): Array<Check | undefined> {
    return [
      scalars.lengthCheck(schema),
      scalars.patternCheck(schema),
      scalars.formatCheck(schema, this.ajv)
    ]
  }

  #objectChecks(schema: ResolvedObject, excused: Excused): Array<Check | undefined> {
    return [
      this.countsDefaults ? defaultsCheck(schema) : undefined,
      objects.propertyCountCheck(schema),
      objects.requiredCheck(schema, excused),
      objects.propertyNamesCheck(schema, this),
      objects.additionalPropertiesCheck(schema, this),
      ...objects.dependencyChecks(schema, this, excused),
      ...(isObject(schema.properties) ? this.#propertiesChecksOf(schema.properties) : []),
      ...objects.patternPropertyChecks(schema, this),
      unevaluatedPropertiesCheck(schema, this, excused)
    ]
  }
}

/** Such a schema has one validator, whichever fields are excused. */
function isPlainLeaf(schema: ResolvedObject): boolean {
  return isLeaf(schema) && schema.required === undefined
}

const keyOfNames = memoize((names: ReadonlySet<string>) => JSON.stringify([...names].sort()))

/** These read a value once more. A union keeps track of its own branches. */
const ONE_PASS = ['anyOf', 'oneOf', 'not', 'contains', 'items']
/** These read what another subschema of the same schema reads. */
const TWO_PASSES = ['if', 'dependencies', 'unevaluatedProperties', 'unevaluatedItems']

function ownPasses(schema: ResolvedObject): number {
  if (TWO_PASSES.some((keyword) => keyword in schema)) return 2
  const patterns = Object.keys(schema.patternProperties ?? {}).length
  const hasFields = 'properties' in schema || isObject(schema.additionalProperties)
  return ONE_PASS.filter((keyword) => keyword in schema).length + patterns + Number(hasFields)
}

function refinementChecks(schema: ResolvedObject): Check[] {
  return (schema[REFINEMENTS] ?? []).map((refinement) => {
    const check: Check = (sent) => {
      if (sent === null && schema.nullable === true) return undefined
      const value = withDefaults(sent, schema)
      return refinement.check(value) ? undefined : broken('refine', refinement.error(value))
    }
    check.needsValidValue = true
    return check
  })
}
