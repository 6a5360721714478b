import { findContract } from '../../contracts/contract.js'
import { validationOf } from '../../http/payloads/options.js'
import { errorSchemaOf, hasErrorFormat } from '../../http/replies/errors/formats.js'
import { requestSchemas } from '../../http/route-schemas.js'
import type { OpenApiContent, OpenApiResponse } from '../../../types/openapi.js'
import type { Components } from '../components.js'
import { eitherContent } from '../content.js'
import type { RouteView } from '../route-view.js'
import { canBeError, describeStatus } from './statuses.js'

type Responses = Record<string, OpenApiResponse>

/** Adds the replies that are written in the version's error format. */
export function addErrorResponses(
  responses: Responses,
  view: RouteView,
  components: Components
): void {
  // In Fastify's format, a thrown error is written by the route's schema for its status. Any
  // other format is used whatever the route declares, so such a status can have either body.
  if (hasErrorFormat(view.runtime, view.version)) {
    for (const [status, response] of Object.entries(responses)) {
      if (!canBeError(status)) continue
      response.content = eitherContent(response.content ?? {}, errorContent(view, components))
    }
  }

  const undeclared = possibleErrors(view).filter(([status]) => !isDeclared(responses, status))
  for (const [status, description] of undeclared) {
    responses[status] = { description, content: errorContent(view, components) }
  }
}

function possibleErrors(view: RouteView): Array<[status: string, description: string]> {
  const errors: Array<[string, string]> = []
  if (requestSchemas(view.route.options.schema).length > 0) {
    const { status } = validationOf(view.runtime, view.version)
    errors.push([String(status), 'The request is not valid. The message names the cause.'])
    const readsBody = view.schema.body !== undefined
    if (status !== 400 && readsBody) errors.push(['400', 'The body is malformed.'])
  }
  if (view.deprecations.some(({ sunset, announceOnly }) => sunset !== undefined && !announceOnly)) {
    errors.push(['410', 'The sunset has passed.'])
  }
  errors.push(['4XX', describeStatus('4XX')], ['5XX', describeStatus('5XX')])
  return errors
}

function isDeclared(responses: Responses, status: string): boolean {
  return [status, `${status.charAt(0)}XX`, 'default'].some((key) => key in responses)
}

function errorContent(view: RouteView, components: Components): OpenApiContent {
  const { contentType, schema } = errorSchemaOf(view.runtime, view.version)
  const converted = components.convert(view.bundle(schema, 'output'))
  const isBuiltIn = findContract(schema) === undefined
  return {
    [contentType]: { schema: isBuiltIn ? components.builtIn('ErrorReply', converted) : converted }
  }
}
