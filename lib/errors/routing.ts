import createError from '@fastify/error'

export const InvalidRoute = createError<[string, string]>('LNK_INVALID_ROUTE', 'Route %s: %s')
export const RouteOverlap = createError<[string, string]>(
  'LNK_ROUTE_OVERLAP',
  'Route %s is declared twice for %s. Give the two routes disjoint version ranges'
)
export const PinWithSplitRoute = createError<[string]>(
  'LNK_PIN_WITH_SPLIT_ROUTE',
  'Route %s has a handler per version range, which cannot work with select.pin: the router picks a handler before the pin is known. Use one handler, with request.resolve() for what differs'
)
export const UrlNotBuilt = createError<[string, string]>(
  'LNK_URL_NOT_BUILT',
  'Cannot build the URL of "%s": %s'
)
export const VersionNotRead = createError<[string]>(
  'LNK_VERSION_NOT_READ',
  'select.custom.read %s. It must return the name of a version, or nothing'
)
export const UnknownVersion = createError<[string, string, string]>(
  'LNK_UNKNOWN_VERSION',
  'Unknown API version "%s" in %s. The versions are %s',
  400
)
export const VersionRequired = createError<[string, string]>(
  'LNK_VERSION_REQUIRED',
  'The request names no API version. Name one in %s. The versions are %s',
  400
)
export const VersionConflict = createError<[string, string, string]>(
  'LNK_VERSION_CONFLICT',
  'The request names two API versions: %s and %s. Name only one of %s',
  400
)
