import createError from '@fastify/error'
import processWarning from 'process-warning'

// Mistakes in the application.
export const InvalidRepository = createError<[string, string]>(
  'LNK_INVALID_REPOSITORY',
  'Repository %s: %s'
)
export const UnsupportedDialect = createError(
  'LNK_UNSUPPORTED_DIALECT',
  'Repositories run on SQLite, PostgreSQL, MySQL and MariaDB, and this Kysely instance has another dialect'
)
export const InexactKey = createError<[string]>(
  'LNK_INEXACT_KEY',
  'The driver rounded %s, which is beyond 2^53, so its related rows cannot be found. Have the driver give big integers as strings or BigInts'
)
export const UnreadableValue = createError<[string, string]>(
  'LNK_UNREADABLE_VALUE',
  '%s holds a value that cannot be read as %s. Mend the row, or the entry in types'
)

export const CriterionWithLimit = processWarning.createWarning({
  name: 'LaniakeaWarning',
  code: 'LNK_CRITERION_WITH_LIMIT',
  message:
    'A criterion on %s has a limit or an offset but no order, so it picks its rows before orderBy sorts them. Use the limit and offset options instead, or order the rows within the criterion',
  unlimited: true
})

// Mistakes of the client.
export const NotFound = createError<[string]>('LNK_NOT_FOUND', 'No item matches %s', 404)
export const InvalidCursor = createError<[string]>('LNK_INVALID_CURSOR', 'The cursor %s', 400)
export const InvalidPage = createError<[string]>('LNK_INVALID_PAGE', '%s', 400)
export const InvalidValue = createError<[string]>(
  'LNK_INVALID_VALUE',
  'The value of %s has the wrong form or size for its column',
  400
)
export const TooManyRows = createError<[string, number, string]>(
  'LNK_TOO_MANY_ROWS',
  '%s has more than %d rows. %s',
  422
)
