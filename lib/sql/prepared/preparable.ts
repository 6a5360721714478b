/** How many statements one connection keeps prepared. */
export const PREPARED_STATEMENTS = 200
/** Longer statements are rare, and would make the bound on their number no bound on memory. */
const PREPARED_LENGTH = 16_384

export function isWorthPreparing(text: unknown): text is string {
  return typeof text === 'string' && text.startsWith('select ') && text.length <= PREPARED_LENGTH
}

export type NameColumns = (row: unknown) => unknown

/** Drivers make arrays faster than objects, and a generated literal names their items faster than they do. */
export function namerOf(columns: ReadonlyArray<{ name: string }>): NameColumns {
  const fields = columns.map(
    ({ name }, index) =>
      `${name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)}: row[${index}]`
  )
  // eslint-disable-next-line no-new-func
  return new Function('row', `return { ${fields.join(', ')} }`) as NameColumns
}
