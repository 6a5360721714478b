import type { ErrorDetails } from '../../../../types/errors.js'

export const MAX_ERROR_BYTES = 64_000

// A reply can hold an issue three times: in its message, in the original message and in `meta`.
const MAX_ISSUE_CHARACTERS = 16_000
const MAX_ISSUE_TEXT = 2000
// The first wrong value is named in full, however deep it lies.
const MAX_FIRST_PATH = 12_000

/** From mild to severe. The last leaves too little to pass the limit, whatever it holds. */
const SHRINKING_STEPS = [
  { message: 16_000, issues: 100, issueText: 1000, keepsOwnMeta: true },
  { message: 4000, issues: 50, issueText: 300, keepsOwnMeta: true },
  { message: 1000, issues: 5, issueText: 300, keepsOwnMeta: true },
  { message: 4000, issues: 50, issueText: 300, keepsOwnMeta: false },
  { message: 1000, issues: 5, issueText: 300, keepsOwnMeta: false }
]

export function fitsErrorReply(text: string): boolean {
  return Buffer.byteLength(text) <= MAX_ERROR_BYTES
}

/** Cuts out the middle: a message starts with where something is wrong, and ends with why. */
function shorten(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text
  const half = Math.floor(maxLength / 2)
  return `${text.slice(0, half)}…${text.slice(-half)}`.toWellFormed()
}

/** Keeps the first issues, so that the error is small for logs and the app's own handlers too. */
export function limitIssues<Issue extends { instancePath?: string; message?: string }>(
  issues: readonly Issue[]
): Issue[] {
  const kept: Issue[] = []
  let characters = 0
  for (const issue of issues) {
    const maxPath = kept.length === 0 ? MAX_FIRST_PATH : MAX_ISSUE_TEXT
    // The issues of an app's own compiler need have neither.
    const instancePath = shorten(issue.instancePath ?? '', maxPath)
    const message = shorten(issue.message ?? '', MAX_ISSUE_TEXT)
    characters += instancePath.length + message.length
    if (characters > MAX_ISSUE_CHARACTERS) break
    kept.push({ ...issue, instancePath, message })
  }
  return kept
}

/**
 * Writes an error, with less and less of it until the text fits. Gives nothing if it never does.
 */
export function writeWithinLimit(
  details: ErrorDetails,
  write: (details: ErrorDetails) => string
): string | undefined {
  const whole = write(details)
  if (fitsErrorReply(whole)) return whole
  for (const step of SHRINKING_STEPS) {
    const text = write(shrink(details, step))
    if (fitsErrorReply(text)) return text
  }
  return undefined
}

function shrink(details: ErrorDetails, step: (typeof SHRINKING_STEPS)[number]): ErrorDetails {
  const meta: ErrorDetails['meta'] = step.keepsOwnMeta ? { ...details.meta } : {}
  const { issues } = details.meta
  // An error's own `meta` may have `issues` of any shape.
  if (Array.isArray(issues) && issues.every((issue) => typeof issue?.path === 'string')) {
    meta.issues = issues.slice(0, step.issues).map((issue) => ({
      ...issue,
      path: shorten(issue.path, step.issueText),
      message: shorten(String(issue.message), step.issueText)
    }))
  }
  return {
    ...details,
    code: shorten(details.code, step.issueText),
    message: shorten(details.message, step.message),
    originalMessage: shorten(details.originalMessage, step.message),
    meta
  }
}
