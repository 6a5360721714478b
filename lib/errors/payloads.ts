import createError from '@fastify/error'
import processWarning from 'process-warning'

export const UndeclaredReply = createError<[string, string]>(
  'LNK_UNDECLARED_REPLY',
  'Route %s has output contracts, but none for %s, so the model was not sent. Set a declared status and content type, or declare this one'
)
export const UnsupportedMediaType = createError<[string, string]>(
  'LNK_UNSUPPORTED_MEDIA_TYPE',
  'The content type "%s" is not accepted here. Send %s',
  415
)
export const UnsupportedCharset = createError<[string]>(
  'LNK_UNSUPPORTED_CHARSET',
  'The encoding %s is not supported. Send the body as UTF-8',
  415
)
export const InvalidBodyEncoding = createError<[string, string]>(
  'LNK_INVALID_BODY_ENCODING',
  'The body is not valid %s. %s',
  400
)

export const warnOfPatchDefault = processWarning.createWarning({
  name: 'LaniakeaWarning',
  code: 'LNK_PATCH_DEFAULT',
  message:
    'Route %s fills in the default of "%s" when a request leaves it out, which can overwrite the stored value. Make the body an input with { defaults: false }, or remove the default',
  unlimited: true
})
export const warnOfShortReplySchema = processWarning.createWarning({
  name: 'LaniakeaWarning',
  code: 'LNK_SHORT_REPLY_SCHEMA',
  message:
    "%s is in the short form, which Fastify 5 ignores, so every field is sent. To apply it, write { type: 'object', properties: { … } }",
  unlimited: true
})
