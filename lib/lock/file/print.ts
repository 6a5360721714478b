import type { Lock } from './format.js'

const LINE_WIDTH = 120

/**
 * JSON with whatever is short on one line, so that a changed field is one line that shows its name.
 */
export function printLock(lock: Lock): string {
  const withoutUndefined: unknown = JSON.parse(JSON.stringify(lock))
  return `${print(withoutUndefined, '', 0)}\n`
}

function print(value: unknown, indent: string, labelWidth: number): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)

  const isArray = Array.isArray(value)
  const [open, close] = isArray ? '[]' : '{}'
  const innerIndent = `${indent}  `
  const items = Object.entries(value).map(([key, item]) => {
    const label = isArray ? '' : `${JSON.stringify(key)}: `
    return label + print(item, innerIndent, label.length)
  })
  if (items.length === 0) return `${open}${close}`

  const line = isArray ? `[${items.join(', ')}]` : `{ ${items.join(', ')} }`
  const fits = !line.includes('\n') && indent.length + labelWidth + line.length < LINE_WIDTH
  if (fits) return line
  const lines = items.map((item) => innerIndent + item)
  return `${open}\n${lines.join(',\n')}\n${indent}${close}`
}
