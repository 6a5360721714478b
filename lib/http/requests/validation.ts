import { VersionNotKnown } from '../../errors/core.js'
import type { Version } from '../../versions/versions.js'
import type { AppCompilers, ValidatorCompiler } from '../compat/app-compilers.js'
import { askingForRequest, passesRequestToValidators, type PartHolder } from '../internals.js'
import { needingVersion } from '../payloads/by-hand.js'
import { DEFAULT_VALIDATION, validationOf } from '../payloads/options.js'
import {
  compileOnDemand,
  compilePerVersion,
  servedVersions,
  type PerVersion
} from '../payloads/per-version.js'
import { activeState, stateOf, type RequestState } from '../request-state.js'
import { mediaTypeOf } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import { announcedRequest, announcingPromise } from './announced-request.js'
import { PartCompiler, type PartDefinition } from './compile-part.js'
import { withFailureReply, type PartFailure } from './failures.js'
import {
  getPart,
  REQUEST_PARTS,
  type Issues,
  type PartValidator,
  type RequestPart
} from './part-validator.js'

type FastifyValidator = ReturnType<ValidatorCompiler>

/** The validators of one route. Each picks what was compiled for its request's version. */
export class RouteValidators {
  readonly #runtime: Runtime
  readonly #route: Route
  readonly #app: AppCompilers
  /** These two go by `keyOf`, and have the route's own schemas only. */
  readonly #parts = new Map<string, PerVersion<PartValidator>>()
  readonly #compiled = new Map<string, { schema: unknown; validator: FastifyValidator }>()
  #isReady = false

  constructor(runtime: Runtime, route: Route, app: AppCompilers) {
    this.#runtime = runtime
    this.#route = route
    this.#app = app
    runtime.whenReady(() => {
      this.#isReady = true
    })
  }

  /** Fastify calls it for each part at each URL and, once the app is ready, for `validateInput`. */
  readonly compile: ValidatorCompiler = (definition) => {
    if (this.#isReady) return this.#compileByHand(definition)

    const key = keyOf(definition.httpPart, definition.contentType)
    const known = this.#compiled.get(key)
    if (known !== undefined && known.schema === definition.schema) return known.validator
    const validator = this.#compilePart(key, { ...definition, url: this.#route.url })
    this.#compiled.set(key, { schema: definition.schema, validator })
    return validator
  }

  #compilePart(key: string, definition: PartDefinition): FastifyValidator {
    const compiler = new PartCompiler(this.#runtime, this.#route, this.#app, definition)
    const hasUsualFailures = servedVersions(this.#route).every(
      (version) => validationOf(this.#runtime, version) === DEFAULT_VALIDATION
    )
    const needsNoWrapper = hasUsualFailures && passesRequestToValidators(this.#route.scope)
    if (compiler.belongsToApp && needsNoWrapper) {
      return compiler.compileAsDeclared() as FastifyValidator
    }

    const validatorFor = compilePerVersion(this.#runtime, this.#route, (version) => {
      const validator = compiler.compile(version)
      compiler.warnOfDefaults(version)
      return this.#withValidationOption(validator, compiler.part, version)
    })
    this.#parts.set(key, validatorFor)
    return this.#toFastifyValidator(validatorFor)
  }

  #compileByHand(definition: PartDefinition): FastifyValidator {
    const compiler = new PartCompiler(this.#runtime, this.#route, this.#app, definition)
    if (compiler.belongsToApp) return compiler.compileAsDeclared() as FastifyValidator

    return this.#toFastifyValidator(
      compileOnDemand(this.#runtime, (version) => compiler.compile(version))
    )
  }

  #withValidationOption(
    validator: PartValidator,
    part: RequestPart,
    version: Version
  ): PartValidator {
    const validation = validationOf(this.#runtime, version)
    if (validation === DEFAULT_VALIDATION) return validator
    const laterParts =
      validation.issues === 'all' ? REQUEST_PARTS.slice(REQUEST_PARTS.indexOf(part) + 1) : []
    return withFailureReply(validator, part, validation.status, (state) =>
      laterParts.flatMap((later) => this.#failuresOf(later, state))
    )
  }

  /** Fastify stops at the first part that fails. This tries another. */
  #failuresOf(part: RequestPart, state: RequestState): PartFailure[] {
    const { request } = state
    const mediaType = mediaTypeOf(request.headers['content-type'])
    const validatorFor = this.#parts.get(keyOf(part)) ?? this.#parts.get(keyOf(part, mediaType))
    const outcome = validatorFor?.(state).test(getPart(request, part), state)
    if (outcome?.result instanceof Promise) outcome.result.catch(() => {})
    const issues = outcome?.issues ?? []
    return issues.length === 0 ? [] : [{ part, issues }]
  }

  #toFastifyValidator(validatorFor: PerVersion<PartValidator>): FastifyValidator {
    const runtime = this.#runtime
    const { label } = this.#route

    function validate(value: unknown, holder?: PartHolder): unknown {
      const byHand = holder === undefined ? activeState() : undefined
      if (byHand !== undefined) {
        const { result, issues } = validatorFor(byHand).test(value, byHand)
        validate.errors = issues
        return result
      }

      const request = holder?.parentData ?? announcedRequest()
      if (request === undefined) {
        throw new VersionNotKnown(`The schema of ${label}`, 'validate with request.validateInput')
      }
      const state = stateOf(runtime, request)
      const result = validatorFor(state).validate(value, state, holder)
      const mayLoseRequest = holder === undefined && result instanceof Promise
      return mayLoseRequest ? announcingPromise(result, request) : result
    }
    validate.errors = null as Issues | null
    return needingVersion(askingForRequest(validate)) as FastifyValidator
  }
}

function keyOf(part: string | undefined, contentType = ''): string {
  return `${part} ${contentType}`
}
