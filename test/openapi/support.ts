import { Validator } from '@seriousme/openapi-schema-validator'

const validator = new Validator()

/** Asserts that a public validator accepts the document as it is sent, and that every reference in it leads somewhere. */
export async function assertValid(t, document) {
  const text = JSON.stringify(document)
  t.same(
    await validator.validate(JSON.parse(text)),
    { valid: true },
    'the validator accepts the document'
  )
  const dangling = [...text.matchAll(/"\$ref":"([^"]*)"/g)]
    .map(([, reference]) => reference)
    .filter(
      (reference) =>
        !reference.startsWith('#/') ||
        reference
          .split('/')
          .slice(1)
          .reduce((node, key) => node?.[key], document) === undefined
    )
  t.same(dangling, [], 'every reference resolves')
}

/** "GET /path" for each operation, in the document's order. */
export function operationsOf(document) {
  return Object.entries(document.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method.toUpperCase()} ${path}`)
  )
}

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })

export const handler = async () => ({})
