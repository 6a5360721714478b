import type { OpenApiParameter } from '../../../../types/openapi.js'
import { align, type Aligned } from '../align.js'
import { addition, finding, removal, within, type Finding } from '../findings.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { pathParametersOf, type Endpoint } from './endpoints.js'
import { compareParameterRules } from './parameter-rules.js'
import { compareParameterValues, schemaOfParameter } from './parameter-values.js'
import { compareRouterPatterns, compareWildcards } from './routing.js'

const PLACES = ['path', 'query', 'header', 'cookie'] as const

/** Compares the parameters one by one, and then those of each place together. */
export function compareParameters(
  comparer: SchemaComparer,
  before: Endpoint,
  after: Endpoint
): Finding[] {
  const oneByOne = align(parametersOf(before), parametersOf(after)).flatMap((pair) => {
    const parameter = pair.before === undefined ? pair.after : pair.before
    return within({ location: parameter.in }, compareParameter(comparer, pair))
  })
  const together = PLACES.flatMap((location) =>
    within({ location }, compareParameterRules(comparer, location, before, after))
  )
  const ofRouter = within({ location: 'path' }, [
    ...compareRouterPatterns(before, after),
    ...compareWildcards(before, after)
  ])

  const keyOf = ({ location, field, reason }: Finding): string => `${location} ${field} ${reason}`
  const reported = new Set(oneByOne.map(keyOf))
  return [...oneByOne, ...[...together, ...ofRouter].filter((found) => !reported.has(keyOf(found)))]
}

/** A client knows a path parameter by its position, and a header in any case. */
function parametersOf(endpoint: Endpoint): Map<string, OpenApiParameter> {
  function keyOf({ name, in: place }: OpenApiParameter): string {
    if (place === 'path') return `path ${pathParametersOf(endpoint).indexOf(name)}`
    return `${place} ${place === 'header' ? name.toLowerCase() : name}`
  }
  return new Map(endpoint.operation.parameters?.map((parameter) => [keyOf(parameter), parameter]))
}

function compareParameter(
  comparer: SchemaComparer,
  { before, after }: Aligned<OpenApiParameter>
): Finding[] {
  if (before === undefined) return [addition('request', after.required, after.name)]
  if (after === undefined) return [removal(before.name)]

  const isText = before.content === undefined && after.content === undefined
  const old = { ...before, schema: schemaOfParameter(before) }
  const current = { ...after, schema: schemaOfParameter(after) }
  // A scalar is written the same in every style.
  const hasEncoding = !isText || isStructured(comparer, before)
  return [
    ...(hasEncoding ? compareEncodings(before, after) : []),
    ...compareParameterValues(comparer, before.name, old, current, isText)
  ]
}

function isStructured(comparer: SchemaComparer, { schema = true }: OpenApiParameter): boolean {
  const { branches } = comparer.before.resolve([schema])
  return branches.some(({ type }) => type === 'array' || type === 'object')
}

function compareEncodings(before: OpenApiParameter, after: OpenApiParameter): Finding[] {
  const from = encodingOf(before)
  const to = encodingOf(after)
  if (from === to) return []
  return [finding('breaking', 'format', `changed its encoding from ${from} to ${to}`, before.name)]
}

function encodingOf(parameter: OpenApiParameter): string {
  if (parameter.content !== undefined) return Object.keys(parameter.content).join()
  const defaultStyle = parameter.in === 'query' || parameter.in === 'cookie' ? 'form' : 'simple'
  const { style = defaultStyle, explode = style === 'form' } = parameter
  return explode ? `${style} (exploded)` : style
}
