import type { Bundle } from '../contracts/schema/bundle.js'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import type { OpenApiParameter } from '../../types/openapi.js'
import { isProse } from '../lock/compare/keywords.js'
import type { Components } from './components.js'
import { fieldsOf, keywordsOf, mustBeSent, partsOf, type Field } from './fields.js'
import type { PathTemplate } from './paths.js'
import type { RouteView } from './route-view.js'
import { versionParameter } from './selection.js'

/** Where a parameter travels. A security scheme that is an API key has the same two fields. */
export type Slot = Pick<OpenApiParameter, 'in' | 'name'>

const PARTS = {
  path: 'params',
  query: 'querystring',
  header: 'headers',
  cookie: 'cookies'
} as const

/** `credentials` are left out: the security schemes describe them. */
export function parametersOf(
  view: RouteView,
  template: PathTemplate,
  credentials: readonly Slot[],
  components: Components
): OpenApiParameter[] {
  const params = view.bundle(view.schema.params, 'input')
  const declared = fieldsOf(params)
  const inPath = [...template.parameters].map(([name, pattern]) => {
    const field = declared.get(name) ?? { schema: { type: 'string', pattern }, required: true }
    return { ...parameter({ name, in: 'path' }, field, params, components), required: true }
  })

  const selecting = versionParameter(view)
  const taken = new Set([...credentials, selecting ?? []].flat().map(keyOf))
  const others = (['query', 'header', 'cookie'] as const).flatMap((place) => {
    const bundle = view.bundle(view.schema[PARTS[place]], 'input')
    return [...fieldsOf(bundle)]
      .filter(([name, field]) => field.schema !== false && !taken.has(keyOf({ name, in: place })))
      .map(([name, field]) => parameter({ name, in: place }, field, bundle, components))
  })
  return [...inPath, ...(selecting === undefined ? [] : [selecting]), ...others]
}

/** By place, what a schema demands beyond its parameters one by one. */
export function rulesOf(
  view: RouteView,
  template: PathTemplate,
  components: Components
): Record<string, JsonSchema | undefined> {
  return Object.fromEntries(
    Object.entries(PARTS).map(([place, part]) => {
      const bundle = view.bundle(view.schema[part], 'input')
      const parts = partsOf(bundle)
      // In a union, what a field must be depends on the branch, so the fields are kept too.
      if (parts.some((schema) => 'anyOf' in schema || 'oneOf' in schema)) {
        return [place, components.convert(bundle)]
      }
      const hasNoExtras =
        place === 'path' &&
        [...template.parameters.keys()].every((name) => fieldsOf(bundle).has(name))
      const rules = parts
        .map(({ type, properties, required, ...rest }) => {
          if (hasNoExtras) delete rest.additionalProperties
          return components.convert(bundle, rest)
        })
        .filter((schema) => !Object.keys(schema).every(isProse))
      return [place, rules.length > 1 ? { allOf: rules } : rules[0]]
    })
  )
}

function keyOf(slot: Slot): string {
  return `${slot.in} ${slot.in === 'header' ? slot.name.toLowerCase() : slot.name}`
}

function parameter(
  slot: Slot,
  field: Field,
  bundle: Bundle,
  components: Components
): OpenApiParameter {
  const own = keywordsOf(bundle, field.schema)
  // @fastify/swagger reads these three from the object that holds the parameters.
  const { style, explode, allowReserved } = { ...keywordsOf(bundle), ...own }
  const converted = components.convert(bundle, field.schema)
  const schema = isObject(converted) ? { ...converted, description: undefined } : {}
  const examples = own['x-examples']
  const mediaType = own['x-consume']
  return {
    ...slot,
    required: mustBeSent(bundle, field),
    description: own.description,
    deprecated: own.deprecated,
    ...(typeof mediaType === 'string'
      ? { content: { [mediaType]: { schema, examples } } }
      : {
          style,
          explode,
          allowReserved: slot.in === 'query' ? allowReserved : undefined,
          schema,
          examples
        })
  } as OpenApiParameter
}
