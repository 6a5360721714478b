import { Refusal } from '../../contracts/schema/issues.js'
import { limitIssues } from '../replies/errors/size.js'
import { explainContentType } from './content-type.js'
import { loadBeforeHandlers } from './loads.js'
import {
  isClientError,
  resultOfThrown,
  setPart,
  type PartValidator,
  type RequestPart
} from './part-validator.js'
import type { ReadPart } from './read-part.js'

/** Validates a part with the plugin's own reader, as every version outside `compat` does. */
export function createReaderValidator(
  part: RequestPart,
  read: ReadPart,
  loads: boolean
): PartValidator {
  return {
    validate(value, state) {
      try {
        const model = read(value, state)
        if (loads) loadBeforeHandlers(state, part, model)
        else setPart(state.request, part, model)
        return true
      } catch (error) {
        if (!(error instanceof Refusal)) return resultOfThrown(error)
        const issues = limitIssues(error.issues)
        return { error: part === 'body' ? explainContentType(issues, state.request) : issues }
      }
    },

    test(value, state) {
      try {
        read(value, state)
        return { result: true, issues: null }
      } catch (error) {
        if (error instanceof Refusal) return { result: false, issues: limitIssues(error.issues) }
        if (isClientError(error)) return { result: false, issues: [] }
        throw error
      }
    }
  }
}
