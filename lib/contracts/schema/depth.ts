/** How deep a value may nest, in either direction. It also ends a walk through cyclic data. */
export const MAX_DEPTH = 1000

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes('call stack')
}
