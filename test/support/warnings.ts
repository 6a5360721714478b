import { setImmediate } from 'node:timers/promises'

/** The process warnings that `action` gives. */
export async function warningsOf(action) {
  const warnings = []
  const listener = (warning) => warnings.push(warning)
  process.on('warning', listener)
  try {
    await action()
    // Node emits a warning after the call that gave it has returned.
    await setImmediate()
  } finally {
    process.off('warning', listener)
  }
  return warnings
}
