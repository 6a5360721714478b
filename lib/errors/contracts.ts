import createError from '@fastify/error'

export const InvalidInput = createError<[string, string, string]>(
  'LNK_INVALID_INPUT',
  '%s in version %s: %s',
  400
)
