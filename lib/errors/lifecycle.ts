import createError from '@fastify/error'

export const VersionGone = createError<[string, string, string]>(
  'LNK_VERSION_GONE',
  'API version %s %s. %s',
  410
)
export const RouteGone = createError<[string, string]>(
  'LNK_ROUTE_GONE',
  'Route %s reached its sunset on %s',
  410
)
export const RetiredVersion = createError<[string, string]>(
  'LNK_RETIRED_VERSION',
  'Version %s is retired, so %s'
)
