import createError from '@fastify/error'

export const UndeclaredReply = createError<[string, string]>(
  'LNK_UNDECLARED_REPLY',
  'Route %s has output contracts, but none for %s, so the model was not sent. Set a declared status and content type, or declare this one'
)
export const UnsupportedMediaType = createError<[string, string]>(
  'LNK_UNSUPPORTED_MEDIA_TYPE',
  'The content type "%s" is not accepted here. Send %s',
  415
)
