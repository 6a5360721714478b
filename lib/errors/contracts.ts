import createError from '@fastify/error'

export const InvalidInput = createError<[string, string, string]>(
  'LNK_INVALID_INPUT',
  '%s in version %s: %s',
  400
)
export const NeedsAsync = createError<[string, string, string]>(
  'LNK_NEEDS_ASYNC',
  '%s has a load in version %s, which a synchronous call cannot wait for. Use %s'
)
export const InvalidLoad = createError<[string, string, string]>(
  'LNK_INVALID_LOAD',
  '%s in version %s: %s'
)
export const WebhookNotInVersion = createError<[string, string, string]>(
  'LNK_WEBHOOK_NOT_IN_VERSION',
  'The webhook %s is not in version %s. Its versions are %s'
)
