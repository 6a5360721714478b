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
