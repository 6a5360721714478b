import createError from '@fastify/error'

export const ResourceWithoutSchema = createError<[string, string, string]>(
  'LNK_RESOURCE_WITHOUT_SCHEMA',
  '%s.%s needs its route to have %s'
)
