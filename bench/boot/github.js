// GitHub's REST API: its components as shared schemas, and each operation as a route.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'

const file = createRequire(import.meta.url).resolve(
  '@octokit/openapi/generated/api.github.com.json'
)
const { paths, components } = JSON.parse(readFileSync(file, 'utf8'))

const SHARED = '#/components/schemas/'
const METHODS = ['get', 'post', 'put', 'patch', 'delete']

/** Follows a reference to a parameter, a reply or an example. */
function follow(item) {
  if (item?.$ref === undefined) return item
  const [kind, name] = item.$ref.split('/').slice(2)
  return components[kind][name]
}

const usedFormats = new Set()

/**
 * Copies a schema with references by `$id`. Some of GitHub's defaults break their schemas, so none
 * is kept.
 */
function convert(value, isNamed = false) {
  if (Array.isArray(value)) return value.map((item) => convert(item))
  if (typeof value !== 'object' || value === null) return value
  const entries = Object.entries(value).flatMap(([key, item]) => {
    if (isNamed) return [[key, convert(item)]]
    if (['default', 'example', 'examples'].includes(key)) return []
    if (key === 'format') usedFormats.add(item)
    if (key === '$ref') return [[key, `${item.slice(SHARED.length)}#`]]
    // Ajv refuses `nullable` without a type, and so does the first release.
    if (key === 'nullable' && value.type === undefined) return []
    return [[key, convert(item, key === 'properties')]]
  })
  return Object.fromEntries(entries)
}

function parametersIn(place, parameters) {
  const own = parameters.filter((parameter) => parameter.in === place)
  if (own.length === 0) return undefined
  return {
    type: 'object',
    required: own.filter(({ required }) => required).map(({ name }) => toName(name)),
    properties: Object.fromEntries(own.map(({ name, schema }) => [toName(name), convert(schema)]))
  }
}

const toName = (name) => name.replaceAll('-', '_')
const jsonOf = (holder) => follow(holder)?.content?.['application/json']
const exampleOf = (media) => follow(Object.values(media?.examples ?? {})[0])?.value

function toRoute(template, method, operation, index) {
  const parameters = (operation.parameters ?? []).map(follow)
  const body = jsonOf(operation.requestBody)
  const replies = Object.entries(operation.responses).filter(([, reply]) => jsonOf(reply)?.schema)
  const [status = '204', success] = replies.find(([code]) => code.startsWith('2')) ?? []
  const parts = {
    params: parametersIn('path', parameters),
    querystring: parametersIn('query', parameters),
    body: method === 'get' ? undefined : convert(body?.schema),
    response: Object.fromEntries(
      replies.map(([code, reply]) => [code, convert(jsonOf(reply).schema)])
    )
  }
  // Some paths differ only in the names of their parameters, so each gets a prefix of its own.
  return {
    method: method.toUpperCase(),
    url: `/${index}${template.replace(/\{(.+?)\}/g, (_, name) => `:${toName(name)}`)}`,
    path: `/${index}${template.replace(/\{.+?\}/g, '1')}`,
    schema: Object.fromEntries(Object.entries(parts).filter(([, part]) => part !== undefined)),
    payload: method === 'get' ? undefined : exampleOf(body),
    status: Number(status),
    reply: exampleOf(jsonOf(success))
  }
}

export const schemas = Object.entries(components.schemas).map(([$id, schema]) => ({
  ...convert(schema),
  $id
}))

export const routes = Object.entries(paths)
  .flatMap(([template, item]) =>
    METHODS.filter((method) => method in item).map((method) => [template, method, item[method]])
  )
  .map(([template, method, operation], index) => toRoute(template, method, operation, index))

export const formats = [...usedFormats].filter(
  (format) => !['date-time', 'date', 'uri', 'email'].includes(format)
)
