import type { ErrorObject } from 'ajv'

/** One reason why a value is invalid, in Ajv's form. */
export type Issue = ErrorObject

/** Why an input was refused, in the form of Fastify's `error.validation`. */
export class Refusal extends Error {
  readonly issues: Issue[]

  constructor(issues: Issue[]) {
    super(issues.map((issue) => `${issue.instancePath} ${issue.message ?? ''}`.trim()).join(', '))
    this.issues = issues
  }
}

export function createIssue(
  instancePath: string,
  keyword: string,
  message: string,
  params: Issue['params'] = {}
): Issue {
  return { instancePath, schemaPath: `#/${keyword}`, keyword, params, message }
}
