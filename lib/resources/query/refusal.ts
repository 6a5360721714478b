import { toPointer } from '../../contracts/schema/json-schema.js'
import { createIssue, Refusal } from '../../contracts/schema/issues.js'

const SHOWN_LENGTH = 64

/** Refuses one query parameter, as its schema would. */
export function refusal(parameter: string, keyword: string, message: string): Refusal {
  return new Refusal([createIssue(toPointer([parameter.slice(0, SHOWN_LENGTH)]), keyword, message)])
}

/** A client's text, cut to a length that suits a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, SHOWN_LENGTH))
}
