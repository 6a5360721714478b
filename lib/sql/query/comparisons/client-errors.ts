const clientValueErrors = new WeakSet<object>()

/** The error stays as the driver threw it, since applications catch it by its code. */
export function markAsClientValueError<Thrown>(error: Thrown): Thrown {
  if (typeof error === 'object' && error !== null) clientValueErrors.add(error)
  return error
}

/**
 * Whether a read failed because a value of its conditions does not fit its column.
 * A cast that fails in a view, a policy or a scope is the server's fault instead.
 */
export function isClientValueError(error: unknown): boolean {
  return typeof error === 'object' && error !== null && clientValueErrors.has(error)
}
