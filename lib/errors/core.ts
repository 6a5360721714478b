import createError from '@fastify/error'

// Mistakes in configuration, raised at boot.
export const InvalidOptions = createError<[string]>('LNK_INVALID_OPTIONS', '%s')
export const UndeclaredVersion = createError<[string, string, string]>(
  'LNK_UNDECLARED_VERSION',
  '%s names the version "%s", which the API does not have. Its versions are %s'
)
export const InvalidDefinition = createError<[string, string, string]>(
  'LNK_INVALID_DEFINITION',
  '%s in version %s: %s'
)
export const MissingDefinition = createError<[string, string, string]>(
  'LNK_MISSING_DEFINITION',
  '%s has no definition for version %s: %s'
)
export const Frozen = createError<[string]>(
  'LNK_FROZEN',
  '%s cannot change once the app is ready. Define it before ready() or listen()'
)
export const ForeignToken = createError<[string]>(
  'LNK_FOREIGN_TOKEN',
  '%s belongs to another API. Declare it with the API that is registered in this scope'
)
export const UnsupportedSchema = createError<[string, string]>('LNK_UNSUPPORTED_SCHEMA', '%s: %s')
export const AmbiguousUnion = createError<[string, string]>(
  'LNK_AMBIGUOUS_UNION',
  '%s has a union in which %s cannot be told from the other branches. Wrap each branch in an object with a literal field, such as { kind: "a", value: A }, or put the union inside one contract'
)
export const InvalidRoute = createError<[string, string]>('LNK_INVALID_ROUTE', 'Route %s: %s')
export const RouteOverlap = createError<[string, string]>(
  'LNK_ROUTE_OVERLAP',
  'Route %s is declared twice for %s. Give the two routes disjoint version ranges'
)
export const PinWithSplitRoute = createError<[string]>(
  'LNK_PIN_WITH_SPLIT_ROUTE',
  'Route %s has a handler per version range, which cannot work with select.pin: the router picks a handler before the pin is known. Use one handler, with request.resolve() for what differs'
)

// Mistakes in the application, raised while it serves a request.
export const UnboundToken = createError<[string, string, string]>(
  'LNK_UNBOUND_TOKEN',
  '%s is not bound for version %s%s. Bind it with app.laniakea.bind()'
)
export const FactoryCycle = createError<[string, string]>(
  'LNK_FACTORY_CYCLE',
  'The factories of version %s form a cycle: %s'
)
export const LifetimeMismatch = createError<[string, string]>(
  'LNK_LIFETIME_MISMATCH',
  '%s lives as long as the app, so it %s'
)
export const VersionNotKnown = createError<[string, string]>(
  'LNK_VERSION_NOT_KNOWN',
  '%s depends on the version, which is not known here: %s'
)
export const InvalidReply = createError<[string, string, string, string]>(
  'LNK_INVALID_REPLY',
  '%s in version %s: %s %s'
)
export const UndeclaredReply = createError<[string, string]>(
  'LNK_UNDECLARED_REPLY',
  'Route %s has output contracts, but none for %s, so the model was not sent. Set a declared status and content type, or declare this one'
)
export const UrlNotBuilt = createError<[string, string]>(
  'LNK_URL_NOT_BUILT',
  'Cannot build the URL of "%s": %s'
)

// Mistakes of the client.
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
export const UnsupportedMediaType = createError<[string, string]>(
  'LNK_UNSUPPORTED_MEDIA_TYPE',
  'The content type "%s" is not accepted here. Send %s',
  415
)
export const InvalidInput = createError<[string, string, string]>(
  'LNK_INVALID_INPUT',
  '%s in version %s: %s',
  400
)
