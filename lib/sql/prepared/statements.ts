/** How many statements one connection keeps prepared. */
export const MAX_STATEMENTS = 200
/** Longer statements are rare, and would make the bound on their number no bound on memory. */
const MAX_LENGTH = 16_384

/** Holds the wrapper of a connection, so that wrapping it again finds the same one. */
export const WRAPPER = Symbol.for('fastify-laniakea.prepared')

export function isWorthPreparing(text: unknown, command: 'select ' | 'insert '): text is string {
  return typeof text === 'string' && text.startsWith(command) && text.length <= MAX_LENGTH
}

/** Turns a row that came as an array into an object. */
export type ToObject = (row: unknown) => unknown

/**
 * Drivers make arrays faster than objects, and a generated literal names their items faster than
 * they do.
 */
export function compileToObject(columns: ReadonlyArray<{ name: string }>): ToObject {
  const fields = columns.map(({ name }, index) => {
    // Only as a computed key is __proto__ an ordinary property.
    const key = name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)
    return `${key}: row[${index}]`
  })
  // eslint-disable-next-line no-new-func
  return new Function('row', `return { ${fields.join(', ')} }`) as ToObject
}
