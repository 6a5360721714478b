import { isAddition, isRemoval, type Finding, type Severity } from '../../lock/compare/findings.js'

const SECTIONS = {
  breaking: 'What a client must change',
  warning: 'What a client should check',
  compatible: 'What needs no change'
}

/** One item of a list, under the heading of its route. */
interface Entry {
  severity: Severity
  title: string
  text: string
}

/** A finding, with the heading that it goes under and the name of its part of the route. */
interface Placed extends Finding {
  title: string
  location: string
}

/**
 * A guide in Markdown for the clients of one version. Its routes are written without the version.
 */
export function printGuide(
  from: string,
  to: string,
  select: string[],
  findings: Finding[]
): string {
  const naming = `Name ${code(to)} in place of ${code(from)}, by ${escape(select.join(' or by '))}.`
  const isEasy = findings.every(({ severity }) => severity === 'compatible')
  const entries = entriesOf(findings.map(place))
  const blocks = [
    `# Moving from ${escape(from)} to ${escape(to)}`,
    isEasy ? `${naming} The schemas call for no other change.` : naming,
    ...Object.entries(SECTIONS).flatMap(([severity, heading]) =>
      sectionOf(
        heading,
        entries.filter((entry) => entry.severity === severity)
      )
    )
  ]
  return `${blocks.join('\n\n')}\n`
}

function sectionOf(heading: string, entries: Entry[]): string[] {
  const itemsByTitle = new Map<string, Set<string>>()
  for (const { title, text } of entries) {
    itemsByTitle.set(title, (itemsByTitle.get(title) ?? new Set<string>()).add(`- ${text}.`))
  }
  const lists = [...itemsByTitle].flatMap(([title, items]) => [
    `### ${title}`,
    [...items].join('\n')
  ])
  return lists.length === 0 ? [] : [`## ${heading}`, ...lists]
}

function place(found: Finding): Placed {
  const { route, location = 'route' } = found
  if (route !== undefined) return { ...found, title: code(route), location }
  if (location === 'errors') return { ...found, title: 'Errors', location: 'reply' }
  return { ...found, title: 'Every route', location: 'version' }
}

function entriesOf(findings: Placed[]): Entry[] {
  const isNewField = (found: Placed): boolean => found.field !== undefined && isAddition(found)

  /** New fields are listed together, and beside any removed ones, which they often replace. */
  function listNewFields({ title, location }: Placed): Entry {
    const here = findings.filter((found) => found.title === title && found.location === location)
    const fields = new Set(here.filter(isNewField).map(({ field = '' }) => code(field)))
    return {
      severity: here.some(isRemoval) ? 'breaking' : 'compatible',
      title,
      text: `${capitalize(location)} gains ${[...fields].join(', ')}`
    }
  }

  return [
    ...findings.filter((found) => !isNewField(found)).map(entryOf),
    ...findings.filter(isNewField).map(listNewFields)
  ]
}

function entryOf({ severity, title, location, field, reason }: Placed): Entry {
  const subject =
    field === undefined ? `The ${location}` : `${capitalize(location)}: ${code(field)}`
  return { severity, title, text: `${subject} ${escape(reason)}` }
}

function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

/** A code span needs a longer run of backticks than any in its text. */
function code(text: string): string {
  const runs = text.match(/`+/g) ?? []
  const fence = '`'.repeat(1 + Math.max(0, ...runs.map((run) => run.length)))
  const padding = runs.length > 0 ? ' ' : ''
  return fence + padding + onOneLine(text) + padding + fence
}

/**
 * Reasons quote patterns and values, which must stay text. An underscore in a word is no markup.
 */
function escape(text: string): string {
  return onOneLine(text.replace(/[\\`*[\]<>&~$]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&'))
}

function onOneLine(text: string): string {
  return text.replace(/[\r\n]/g, ' ')
}
