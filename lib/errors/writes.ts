import createError from '@fastify/error'

// Mistakes in the application.
export const UnknownKey = createError<[string, string]>(
  'LNK_UNKNOWN_KEY',
  'A new row of %s could not be read back, because MySQL does not tell the value that it generates for %s. Give that value with the row or in fixedValues, or make the column AUTO_INCREMENT'
)

// Mistakes of the client. Their messages name no table or column.
export const Conflict = createError<[string]>('LNK_CONFLICT', '%s', 409)
export const BrokenConstraint = createError<[string]>('LNK_BROKEN_CONSTRAINT', '%s', 422)
