/** The keys of a JSON object, each with the JSON text of its value. */
export type Members = Map<string, string>

/** Splits the text of a valid JSON object, without parsing its values. */
export function splitMembers(text: string): Members {
  const members: Members = new Map()
  let key: string | undefined
  let start = text.indexOf('{') + 1
  // How many objects and arrays are open inside the current value.
  let depth = 0

  for (let index = start; index < text.length; index++) {
    const character = text[index]
    if (character === '"') {
      index = endOfString(text, index)
    } else if (character === '{' || character === '[') {
      depth++
    } else if (depth > 0) {
      if (character === '}' || character === ']') depth--
    } else if (character === ':') {
      key = JSON.parse(text.slice(start, index))
      start = index + 1
    } else if (character === ',' || character === '}') {
      if (key !== undefined) members.set(key, text.slice(start, index).trim())
      start = index + 1
    }
  }
  return members
}

function endOfString(text: string, openingQuote: number): number {
  let index = openingQuote + 1
  while (text[index] !== '"') index += text[index] === '\\' ? 2 : 1
  return index
}

export function joinMembers(members: Members): string {
  const pairs = Array.from(members, ([key, value]) => `${JSON.stringify(key)}:${value}`)
  return `{${pairs.join(',')}}`
}
