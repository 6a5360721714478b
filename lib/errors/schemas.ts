import createError from '@fastify/error'
import processWarning from 'process-warning'

export const UnsupportedSchema = createError<[string, string]>('LNK_UNSUPPORTED_SCHEMA', '%s: %s')
export const AmbiguousUnion = createError<[string, string]>(
  'LNK_AMBIGUOUS_UNION',
  '%s has a union in which %s cannot be told from the other branches. Wrap each branch in an object with a literal field, such as { kind: "a", value: A }, or put the union inside one contract'
)
export const InvalidReply = createError<[string, string, string, string]>(
  'LNK_INVALID_REPLY',
  '%s in version %s: %s %s'
)

export const IgnoredTransform = processWarning.createWarning({
  name: 'LaniakeaWarning',
  code: 'LNK_IGNORED_TRANSFORM',
  message:
    '%s holds a TypeBox Transform or Codec, whose Decode and Encode never run. Convert the value in the map of a contract instead',
  unlimited: true
})

export const IgnoredWriteOnly = processWarning.createWarning({
  name: 'LaniakeaWarning',
  code: 'LNK_IGNORED_WRITE_ONLY',
  message:
    '%s has a writeOnly under then, else or a dependent schema, for a value that is declared outside it. The value is still sent. Put writeOnly where the value is declared',
  unlimited: true
})

export const BareSchema = processWarning.createWarning({
  name: 'LaniakeaWarning',
  code: 'LNK_BARE_SCHEMA',
  message:
    '%s is a schema of %s, whose fields are not read outside a contract. Make it the schema of an api.output(), or give the app a serializer compiler for it',
  unlimited: true
})
