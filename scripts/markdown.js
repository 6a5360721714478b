// Reads the parts of a Markdown page that the checks of the manual need.

const FENCED_BLOCK = /^( *)```(.*)\n([^]*?)^\1```$/gm

export const lineAt = (text, index) => text.slice(0, index).split('\n').length

/** The fenced blocks. `info` is what follows the opening fence, and `line` is that fence's line. */
export function blocksOf(text) {
  return [...text.matchAll(FENCED_BLOCK)].map((match) => ({
    info: match[2],
    code: match[3],
    line: lineAt(text, match.index)
  }))
}

/** Empties the fenced blocks, and keeps the line numbers. */
const proseOf = (text) => text.replace(FENCED_BLOCK, (block) => block.replace(/.+/g, ''))

/** The target of each link and image, written inline or as a reference's definition. */
export function linksOf(text) {
  const prose = proseOf(text).replace(/`[^`\n]*`/g, 'code')
  const links = prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm)
  return [...links].map((match) => ({
    target: match[1] ?? match[2],
    line: lineAt(prose, match.index)
  }))
}

/** The anchors that GitHub gives the headings. */
export function anchorsOf(text) {
  const anchors = new Set()
  for (const [, heading] of proseOf(text).matchAll(/^#{1,6} +(.*)$/gm)) {
    const slug = heading
      .trim()
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-')
    let anchor = slug
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`
    anchors.add(anchor)
  }
  return anchors
}
