import type { Bundle } from '../contracts/schema/bundle.js'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import type { OpenApiParameter } from '../../types/openapi.js'
import { isProse } from './canonical.js'
import type { Components } from './components.js'
import type { PathTemplate } from './paths.js'
import type { RouteView } from './route-view.js'
import { fieldsOf, keywordsOf, mustBeSent, partsOf, type Field } from './schemas/fields.js'
import { versionParameter } from './selection.js'

/** What identifies a parameter. A security scheme that is an API key has the same two fields. */
export type ParameterKey = Pick<OpenApiParameter, 'in' | 'name'>

type Location = OpenApiParameter['in']

/** The part of a route's schema that describes each location. */
const SCHEMA_PARTS = {
  path: 'params',
  query: 'querystring',
  header: 'headers',
  cookie: 'cookies'
} as const

/** `credentials` are left out: the security schemes describe them. */
export function buildParameters(
  view: RouteView,
  template: PathTemplate,
  credentials: readonly ParameterKey[],
  components: Components
): OpenApiParameter[] {
  const parameters = pathParameters(view, template, components)
  const described = new Set(credentials.map(idOf))

  const selecting = versionParameter(view)
  if (selecting !== undefined) {
    parameters.push(selecting)
    described.add(idOf(selecting))
  }

  for (const location of ['query', 'header', 'cookie'] as const) {
    const bundle = bundleAt(view, location)
    for (const [name, field] of fieldsOf(bundle)) {
      const key = { name, in: location }
      if (field.schema === false || described.has(idOf(key))) continue
      parameters.push(buildParameter(key, field, bundle, components))
    }
  }
  return parameters
}

function pathParameters(
  view: RouteView,
  template: PathTemplate,
  components: Components
): OpenApiParameter[] {
  const bundle = bundleAt(view, 'path')
  const declared = fieldsOf(bundle)
  return [...template.parameters].map(([name, pattern]) => {
    const field = declared.get(name) ?? { schema: { type: 'string', pattern }, required: true }
    return { ...buildParameter({ name, in: 'path' }, field, bundle, components), required: true }
  })
}

function buildParameter(
  key: ParameterKey,
  field: Field,
  bundle: Bundle,
  components: Components
): OpenApiParameter {
  const keywords = keywordsOf(bundle, field.schema)
  const converted = components.convert(bundle, field.schema)
  const schema = isObject(converted) ? { ...converted, description: undefined } : {}
  const examples = keywords['x-examples']
  const common = {
    ...key,
    required: mustBeSent(bundle, field),
    description: keywords.description,
    deprecated: keywords.deprecated
  }

  const mediaType = keywords['x-consume']
  if (typeof mediaType === 'string') {
    return { ...common, content: { [mediaType]: { schema, examples } } } as OpenApiParameter
  }

  // @fastify/swagger reads these three from the object that holds the parameters, so we do too.
  const { style, explode, allowReserved } = { ...keywordsOf(bundle), ...keywords }
  return {
    ...common,
    style,
    explode,
    allowReserved: key.in === 'query' ? allowReserved : undefined,
    schema,
    examples
  } as OpenApiParameter
}

/** By location, what a schema demands of its parameters together, such as that none is unknown. */
export function rulesOf(
  view: RouteView,
  template: PathTemplate,
  components: Components
): Record<string, JsonSchema | undefined> {
  const locations = Object.keys(SCHEMA_PARTS) as Location[]
  return Object.fromEntries(
    locations.map((location) => {
      const bundle = bundleAt(view, location)
      const canHaveExtras = location !== 'path' || !declaresAll(bundle, template)
      return [location, rulesIn(bundle, canHaveExtras, components)]
    })
  )
}

function rulesIn(
  bundle: Bundle,
  canHaveExtras: boolean,
  components: Components
): JsonSchema | undefined {
  const parts = partsOf(bundle)
  // In a union, what a field must be depends on the branch, so the fields are kept too.
  const isUnion = parts.some((part) => 'anyOf' in part || 'oneOf' in part)
  if (isUnion) return components.convert(bundle)

  const rules: JsonSchema[] = []
  for (const { type, properties, required, ...otherKeywords } of parts) {
    if (!canHaveExtras) delete otherKeywords.additionalProperties
    const rule = components.convert(bundle, otherKeywords)
    if (!Object.keys(rule).every(isProse)) rules.push(rule)
  }
  return rules.length > 1 ? { allOf: rules } : rules[0]
}

function declaresAll(bundle: Bundle, template: PathTemplate): boolean {
  const declared = fieldsOf(bundle)
  return [...template.parameters.keys()].every((name) => declared.has(name))
}

function bundleAt(view: RouteView, location: Location): Bundle {
  return view.bundle(view.schema[SCHEMA_PARTS[location]], 'input')
}

function idOf(key: ParameterKey): string {
  const name = key.in === 'header' ? key.name.toLowerCase() : key.name
  return `${key.in} ${name}`
}
