import { compareDocuments } from '../../lib/lock/compare/documents.js'

export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const number = { type: 'number' }
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const list = (items, rest = {}) => ({ type: 'array', items, ...rest })
export const object = (properties, required = [], rest = {}) => ({
  type: 'object',
  properties,
  required,
  ...rest
})
export const json = (schema) => ({ content: { 'application/json': { schema } } })

export function documentOf(
  operation,
  { path = '/v1/things', schemas = {}, securitySchemes = undefined, security = undefined } = {}
) {
  return {
    openapi: '3.1.0',
    info: { title: '', version: 'v1' },
    security,
    paths: { [path]: { post: { responses: {}, ...operation } } },
    components: { schemas, securitySchemes }
  }
}

export function carrying(side, schema, schemas = {}) {
  return documentOf(
    side === 'request'
      ? { requestBody: { required: true, ...json(schema) } }
      : { responses: { 200: json(schema) } },
    { schemas }
  )
}

/** The findings between two documents that have been through JSON, as those of a lock have. */
export function compare(before, after) {
  return compareDocuments(JSON.parse(JSON.stringify(before)), JSON.parse(JSON.stringify(after)))
}

export function worst(findings) {
  return (
    ['breaking', 'warning', 'compatible'].find((level) =>
      findings.some(({ severity }) => severity === level)
    ) ?? 'same'
  )
}

export function lines(findings) {
  return findings.map(({ severity, location, field, reason }) =>
    [severity, location, field, reason].filter(Boolean).join(' | ')
  )
}
