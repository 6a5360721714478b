import { defineApi } from '../../index.js'

/** Renders by one schema, in an API of one version. */
export function renderer(schema, options = {}) {
  const Reply = defineApi({ versions: ['v1'], ...options })
    .output('Reply')
    .version('v1', { schema })
  return (model) => Reply.render('v1', model)
}

/** Parses by one schema, in an API of one version. */
export function parser(schema, options = {}) {
  const Body = defineApi({ versions: ['v1'], ...options })
    .input('Body')
    .version('v1', { schema })
  return (value) => Body.parse('v1', value)
}

/** `levels` objects, each the `next` of the one before. */
export function chain(levels, fields = {}) {
  let value = { ...fields }
  while (--levels > 0) value = { next: value, ...fields }
  return value
}
