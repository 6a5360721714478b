import type { OpenApiOperation, OpenApiParameter } from '../../../types/openapi.js'
import { lockExtensionOf } from '../../openapi/lock-extension.js'
import { compareContent } from './content.js'
import { hasWildcard, PATH_PARAMETER, type Endpoint } from './endpoints.js'
import { addition, finding, removal, requiredness, within, type Finding } from './findings.js'
import { align } from './keywords.js'
import { comparePatterns } from './limits.js'
import type { Group } from './rules.js'
import type { Schemas, Slot } from './schemas.js'

const PLACES = ['path', 'query', 'header', 'cookie'] as const

export function compareRequests(schemas: Schemas, before: Endpoint, after: Endpoint): Finding[] {
  const single = align(parametersOf(before), parametersOf(after)).flatMap(([, old, current]) =>
    within({ location: (old ?? current)!.in }, compareParameter(schemas, old, current))
  )
  const joint = PLACES.flatMap((location) =>
    within({ location }, schemas.compareGroups(groupOf(before, location), groupOf(after, location)))
  )
  const isTold = (found: Finding): boolean =>
    single.some(
      ({ location, field, reason }) =>
        location === found.location && field === found.field && reason === found.reason
    )
  return [
    ...single,
    ...[
      ...joint,
      ...within({ location: 'path' }, [
        ...compareRouterPatterns(before, after),
        ...compareWildcards(before, after)
      ])
    ].filter((found) => !isTold(found)),
    ...within({ location: 'body' }, [
      ...compareBody(schemas, before.operation.requestBody, after.operation.requestBody),
      ...compareUnlistedTypes(before, after)
    ])
  ]
}

/** By what a client knows them by: a path parameter by its position, and a header in any case. */
function parametersOf({ path, operation }: Endpoint): Map<string, OpenApiParameter> {
  const positions: string[] = path.match(PATH_PARAMETER) ?? []
  return new Map(
    operation.parameters?.map((parameter) => {
      const { name, in: place } = parameter
      return [
        `${place} ${place === 'path' ? positions.indexOf(`{${name}}`) : place === 'header' ? name.toLowerCase() : name}`,
        parameter
      ]
    })
  )
}

/** The router tests the text of a segment, whatever type its schema then gives it. */
function compareRouterPatterns(before: Endpoint, after: Endpoint): Finding[] {
  return (before.path.match(PATH_PARAMETER) ?? []).flatMap((parameter, position) => {
    const patternOf = ({ operation }: Endpoint): string[] =>
      [lockExtensionOf(operation).patterns?.[position] ?? []].flat()
    return comparePatterns('request', [patternOf(before), patternOf(after)]).map((found) => ({
      ...found,
      field: parameter.slice(1, -1)
    }))
  })
}

function compareWildcards(before: Endpoint, after: Endpoint): Finding[] {
  if (hasWildcard(before) === hasWildcard(after)) return []
  const name = before.path.match(PATH_PARAMETER)!.at(-1)!.slice(1, -1)
  return [
    hasWildcard(before)
      ? finding('breaking', 'pattern', 'no longer takes several segments', name)
      : finding('compatible', 'pattern', 'now takes several segments', name)
  ]
}

function groupOf({ operation }: Endpoint, place: OpenApiParameter['in']): Group {
  const parameters = operation.parameters?.filter((parameter) => parameter.in === place)
  return {
    slots: new Map(parameters?.map((parameter) => [parameter.name, slotOf(parameter)])),
    rules: lockExtensionOf(operation).rules?.[place]
  }
}

function compareParameter(
  schemas: Schemas,
  before: OpenApiParameter | undefined,
  after: OpenApiParameter | undefined
): Finding[] {
  if (before === undefined) return [addition('request', after!.required, after!.name)]
  if (after === undefined) return [removal(before.name)]
  const [from, to] = [encodingOf(before), encodingOf(after)]
  const isPlain = before.content === undefined && after.content === undefined
  const matters = !isPlain || schemas.wasStructured(before.schema)
  return [
    ...(matters && from !== to
      ? [finding('breaking', 'format', `changed its encoding from ${from} to ${to}`, before.name)]
      : []),
    ...schemas.compareSlot(before.name, slotOf(before), slotOf(after), isPlain)
  ]
}

function slotOf({ required, description, schema, content = {} }: OpenApiParameter): Slot {
  return { required, description, schema: schema ?? Object.values(content)[0]?.schema }
}

function encodingOf(parameter: OpenApiParameter): string {
  const {
    content,
    style = parameter.in === 'query' || parameter.in === 'cookie' ? 'form' : 'simple',
    explode = style === 'form'
  } = parameter
  return content === undefined
    ? `${style}${explode ? ' (exploded)' : ''}`
    : Object.keys(content).join()
}

function compareBody(
  schemas: Schemas,
  before: OpenApiOperation['requestBody'],
  after: OpenApiOperation['requestBody']
): Finding[] {
  if (before === undefined) return after === undefined ? [] : [addition('request', after.required)]
  if (after === undefined) return [removal()]
  return [
    ...requiredness('request', before.required, after.required),
    ...compareContent(schemas, before.content, after.content)
  ]
}

/** A body with one schema takes whatever the app can parse, which no document lists. */
function compareUnlistedTypes(
  { operation: before }: Endpoint,
  { operation: after }: Endpoint
): Finding[] {
  const isNarrowed =
    before.requestBody !== undefined &&
    lockExtensionOf(before).byMediaType !== true &&
    lockExtensionOf(after).byMediaType === true
  return isNarrowed
    ? [finding('warning', 'existence', 'now refuses the media types that it does not list')]
    : []
}
