import type { Mapper } from '../../contracts/mapper.js'
import { isObject } from '../../contracts/schema/json-schema.js'
import { Refusal } from '../../contracts/schema/issues.js'
import type { PartHolder } from '../internals.js'
import type { RequestState } from '../request-state.js'
import { loadBeforeHandlers } from '../requests/loads.js'
import {
  getPart,
  resultOfThrown,
  setPart,
  type Issues,
  type PartValidator,
  type RequestPart,
  type ValidationResult
} from '../requests/part-validator.js'
import { withoutKey, withSpellings } from '../requests/read-part.js'

/** What a compiler of Fastify or of the app gives. */
export interface AppValidate {
  (value: unknown, holder?: PartHolder): unknown
  readonly errors?: Issues | null
  /** Ajv's validators have this. */
  readonly schemaEnv?: unknown
}

/** Turns the valid value that is on the request into its model. */
type MapPart = (state: RequestState) => ValidationResult

/** Calls the app's validator as Fastify would, and then `mapPart`. */
export function createAppValidator(
  part: RequestPart,
  validate: AppValidate,
  mapPart?: MapPart
): PartValidator {
  const takesHolder = Boolean(validate.schemaEnv)

  async function settle(pending: PromiseLike<unknown>, state: RequestState): Promise<unknown> {
    const result = await pending
    if (result === false && validate.errors) throw validate.errors
    if (mapPart === undefined) return result
    const mapped = mapPart(state)
    if (isObject(mapped) && mapped.error) throw mapped.error
    return true
  }

  return {
    validate(value, state, holder) {
      const result = takesHolder ? validate(value, holder) : validate(value)
      if (result === false) return { error: validate.errors ?? undefined }
      if (isObject(result)) {
        if (typeof result.then === 'function') return settle(result as never, state)
        if (result.error || mapPart === undefined) return result
        if ('value' in result) setPart(state.request, part, result.value)
      }
      return mapPart === undefined ? true : mapPart(state)
    },

    test(value) {
      const result = validate(value)
      // A compiler other than Ajv gives its issues in the result.
      if (isObject(result) && Array.isArray(result.error)) return { result, issues: result.error }
      return { result, issues: result === false ? (validate.errors ?? null) : null }
    }
  }
}

/** `schema` is the part's, with its contracts inlined. */
export function createPartMapper(part: RequestPart, mapper: Mapper, schema: unknown): MapPart {
  const names = part === 'headers' ? declaredNames(schema) : []
  const casedNames = names.filter((name) => name !== name.toLowerCase())

  return (state) => {
    const valid = getPart(state.request, part)
    try {
      const model = mapper.map(part === 'headers' ? withSpellings(valid, casedNames) : valid, state)
      if (mapper.loads) loadBeforeHandlers(state, part, model)
      else setPart(state.request, part, model)
      return true
    } catch (error) {
      return error instanceof Refusal ? { error: error.issues } : resultOfThrown(error)
    }
  }
}

/** Whether a query schema would refuse the parameter that names the version. */
export function refusesParameter(schema: unknown, parameter: string): boolean {
  const isClosed = isObject(schema) && schema.additionalProperties === false
  return isClosed && !declaredNames(schema).includes(parameter)
}

export function withoutQueryParameter(validator: PartValidator, parameter: string): PartValidator {
  return {
    test: validator.test,
    validate(query, state, holder) {
      const isSent = isObject(query) && parameter in query
      if (isSent) state.request.query = withoutKey(query, parameter)
      return validator.validate(state.request.query, state, holder)
    }
  }
}

function declaredNames(schema: unknown): string[] {
  return isObject(schema) && isObject(schema.properties) ? Object.keys(schema.properties) : []
}
