import createError from '@fastify/error'

// Mistakes in the application.
export const UnreadableRow = createError<[string, string]>(
  'LNK_UNREADABLE_ROW',
  'A row of %s was not written, as it could not be read back: %s'
)

// Mistakes of the client. Their messages name no table or column.
export const Conflict = createError<[string]>('LNK_CONFLICT', '%s', 409)
export const BrokenConstraint = createError<[string]>('LNK_BROKEN_CONSTRAINT', '%s', 422)
