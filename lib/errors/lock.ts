import createError from '@fastify/error'

// Raised by checkLock() and by the laniakea command, never while serving a request.
export const LockMissing = createError<[string]>(
  'LNK_LOCK_MISSING',
  'There is no lock at %s. Make one with "laniakea lock <app>", and commit it'
)
export const LockDamaged = createError<[string, string]>(
  'LNK_LOCK_DAMAGED',
  '%s is not a sound lock: %s. Restore it from version control, or delete it and lock again'
)
export const LockTooNew = createError<[string, number, number]>(
  'LNK_LOCK_TOO_NEW',
  '%s has the lock format %s, and this release reads formats up to %s. Upgrade fastify-laniakea'
)
export const FileFailed = createError<[string, string, string]>(
  'LNK_FILE_FAILED',
  'Cannot %s %s: %s'
)
export const NoApi = createError<[]>(
  'LNK_NO_API',
  'The app registers fastify-laniakea in none of its scopes'
)
export const AppNotLoaded = createError<[string, string]>(
  'LNK_APP_NOT_LOADED',
  'Cannot load %s: %s'
)
export const CommandFailed = createError<[string, string]>(
  'LNK_COMMAND_FAILED',
  '%s was loaded, but %s'
)
export const WrongCall = createError<[string]>('LNK_WRONG_CALL', '%s')
export const BaseNotRead = createError<[string, string, string]>(
  'LNK_BASE_NOT_READ',
  'Cannot read %s at %s: %s'
)
export const FastCheckMissing = createError<[]>(
  'LNK_FAST_CHECK_MISSING',
  '"laniakea verify" needs fast-check. Install it: npm install --save-dev fast-check'
)
