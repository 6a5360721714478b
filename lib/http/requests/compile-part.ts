import type { Site } from '../../contracts/compiler.js'
import { findContract } from '../../contracts/contract.js'
import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { warnOfPatchDefault } from '../../errors/payloads.js'
import type { Version } from '../../versions/versions.js'
import type { AppCompilers, ValidatorCompiler } from '../compat/app-compilers.js'
import { lowerCaseHeaderNames } from '../compat/header-names.js'
import { isPlainSchema, selfContained, type PlainSchema } from '../compat/inline.js'
import { holdsContract, isLibrarySchema, needsPlugin, splitSchema } from '../compat/split.js'
import {
  createAppValidator,
  createPartMapper,
  refusesParameter,
  withoutQueryParameter,
  type AppValidate
} from '../compat/validator.js'
import { isCompat, validationOf } from '../payloads/options.js'
import { expandShortForm } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import type { PartValidator, RequestPart } from './part-validator.js'
import { createPartReader } from './read-part.js'
import { createReaderValidator } from './reader-validator.js'

/** What Fastify gives a validator compiler. */
export type PartDefinition = Parameters<ValidatorCompiler>[0]

/**
 * Compiles the schema of one request part for each version, with the compiler that the version
 * uses.
 */
export class PartCompiler {
  readonly part: RequestPart
  readonly #runtime: Runtime
  readonly #route: Route
  readonly #app: AppCompilers
  readonly #definition: PartDefinition
  readonly #schema: unknown
  readonly #site: Site
  #asDeclared: AppValidate | undefined
  #hasWarned = false

  constructor(runtime: Runtime, route: Route, app: AppCompilers, definition: PartDefinition) {
    this.part = (definition.httpPart ?? 'body') as RequestPart
    this.#runtime = runtime
    this.#route = route
    this.#app = app
    this.#definition = definition
    this.#schema = expandShortForm(definition.schema)
    this.#site = { owner: `The ${this.part} schema of ${route.label}`, shared: route.shared }
  }

  /** Whether the app has chosen a compiler for this schema, which then serves every version. */
  get belongsToApp(): boolean {
    if (isLibrarySchema(this.#schema) && this.#app.hasCustomValidator) return true
    return this.#app.ownValidator !== undefined && !holdsContract(this.#schema, this.#route)
  }

  /** What the schema compiles to without the plugin. */
  compileAsDeclared(): AppValidate {
    const { schema } = this.#definition
    this.#asDeclared ??= this.#compileWithApp({ schema, shared: undefined }, false)
    return this.#asDeclared
  }

  compile(version: Version): PartValidator {
    if (this.belongsToApp) return createAppValidator(this.part, this.compileAsDeclared())
    const usesApp =
      isCompat(this.#runtime, version) &&
      !needsPlugin(this.#schema, version, this.#app.hasCustomValidator)
    return usesApp ? this.#compileCompat(version) : this.#compileReader(version)
  }

  /** A default in a PATCH overwrites what the client meant to leave alone. */
  warnOfDefaults(version: Version): void {
    const isPatch = this.part === 'body' && this.#route.methods.includes('PATCH')
    if (!isPatch || this.#hasWarned || isLibrarySchema(this.#schema) || this.belongsToApp) return
    const path = this.#findFilledDefault(version)
    if (path === undefined) return
    this.#hasWarned = true
    warnOfPatchDefault(this.#route.label, path)
  }

  #findFilledDefault(version: Version): string | undefined {
    const { compiler } = this.#runtime.api
    try {
      return compiler.filledDefault(this.#schema as JsonSchema, version, this.#site)
    } catch (error) {
      // Under compat, the app's compiler may read a schema that the plugin cannot.
      if (isCompat(this.#runtime, version)) return undefined
      throw error
    }
  }

  #compileReader(version: Version): PartValidator {
    const { api, selector } = this.#runtime
    const reader = api.compiler.reader(this.#schema as JsonSchema, version, this.#site)
    const definition = findContract(this.#schema)?.definitions.get(version)
    const read = createPartReader(this.part, reader, {
      isContract: definition !== undefined,
      isIntercepted: definition?.intercept !== undefined,
      versionParameter: selector.options.query,
      allIssues: validationOf(this.#runtime, version).issues === 'all'
    })
    return createReaderValidator(this.part, read, reader.loads)
  }

  #compileCompat(version: Version): PartValidator {
    const { plain, mapper } = splitSchema(this.#runtime, this.#route, this.#schema, {
      version,
      direction: 'input',
      site: this.#site,
      isCustomCompiler: this.#app.hasCustomValidator
    })
    const allErrors = validationOf(this.#runtime, version).issues === 'all'
    const validate = this.#compilePlain(plain, allErrors)
    const mapPart = mapper && createPartMapper(this.part, mapper, plain.schema)
    const validator = createAppValidator(this.part, validate, mapPart)

    const parameter = this.part === 'querystring' ? this.#runtime.selector.options.query : undefined
    const hidesParameter = parameter !== undefined && refusesParameter(plain.schema, parameter)
    return hidesParameter ? withoutQueryParameter(validator, parameter) : validator
  }

  #compilePlain(plain: PlainSchema, allErrors: boolean): AppValidate {
    const isUnchanged = plain.schema === this.#schema && plain.shared === undefined
    if (!isUnchanged || allErrors) return this.#compileWithApp(plain, allErrors)
    try {
      return this.compileAsDeclared()
    } catch (error) {
      // Fastify ignores a short form where Ajv is not strict, and otherwise refuses it.
      if (this.#schema === this.#definition.schema) throw error
      return this.#compileWithApp(plain, false)
    }
  }

  #compileWithApp(plain: PlainSchema, allErrors: boolean): AppValidate {
    const app = this.#app
    let schema = app.canShareWithValidator ? plain.schema : selfContained(plain)
    const isRouteHeaders = this.part === 'headers' && !app.hasCustomValidator
    if (isRouteHeaders && isPlainSchema(schema)) schema = lowerCaseHeaderNames(schema)
    const compile = app.validator(plain.shared, allErrors)
    return compile({ ...this.#definition, schema }) as AppValidate
  }
}
