import createError from '@fastify/error'

export const UnsupportedSchema = createError<[string, string]>('LNK_UNSUPPORTED_SCHEMA', '%s: %s')
export const AmbiguousUnion = createError<[string, string]>(
  'LNK_AMBIGUOUS_UNION',
  '%s has a union in which %s cannot be told from the other branches. Wrap each branch in an object with a literal field, such as { kind: "a", value: A }, or put the union inside one contract'
)
export const InvalidReply = createError<[string, string, string, string]>(
  'LNK_INVALID_REPLY',
  '%s in version %s: %s %s'
)
