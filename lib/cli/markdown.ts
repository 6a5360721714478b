import type { Finding, Severity } from '../lock/compare/findings.js'

const SECTIONS = {
  breaking: 'What a client must change',
  warning: 'What a client should check',
  compatible: 'What needs no change'
}
const ERROR_REPLY = /^reply [45]/

interface Entry {
  severity: Severity
  title: string
  text: string
}

/** A guide for the clients of one version. Its routes are written without the version. */
export function printGuide(
  from: string,
  to: string,
  select: string[],
  findings: Finding[]
): string {
  const entries = entriesOf(findings)
  const sections = Object.entries(SECTIONS).flatMap(([severity, heading]) => {
    const own = entries.filter((entry) => entry.severity === severity)
    const groups = [...new Set(own.map(({ title }) => title))].flatMap((title) => [
      `### ${title}`,
      [
        ...new Set(own.filter((entry) => entry.title === title).map(({ text }) => `- ${text}.`))
      ].join('\n')
    ])
    return groups.length === 0 ? [] : [`## ${heading}`, ...groups]
  })
  const isEasy = findings.every(({ severity }) => severity === 'compatible')
  const naming = `Name ${code(to)} in place of ${code(from)}, by ${escape(select.join(' or by '))}.${isEasy ? ' The schemas call for no other change.' : ''}`
  return `${[`# Moving from ${escape(from)} to ${escape(to)}`, naming, ...sections].join('\n\n')}\n`
}

function entriesOf(findings: Finding[]): Entry[] {
  // What changes in a 5XX is the version's error format, which would be repeated under every route.
  const ofFormat = new Set(
    findings
      .filter(({ location }) => location === 'reply 5XX')
      .map(({ field, reason }) => `${field} ${reason}`)
  )
  const placed = findings.map((found) =>
    ERROR_REPLY.test(found.location ?? '') && ofFormat.has(`${found.field} ${found.reason}`)
      ? { ...found, title: 'Errors', location: 'reply' }
      : { ...found, title: code(found.route!), location: found.location ?? 'route' }
  )
  const isAddition = ({ field, reason }: Finding): boolean =>
    field !== undefined && reason === 'is new'
  const label = (location: string): string => location[0]!.toUpperCase() + location.slice(1)

  const others = placed
    .filter((found) => !isAddition(found))
    .map(({ severity, title, location, field, reason }): Entry => ({
      severity,
      title,
      text: `${field === undefined ? `The ${location}` : `${label(location)}: ${code(field)}`} ${escape(reason)}`
    }))
  // New fields stand beside the removed ones, which they often replace.
  const additions = placed.filter(isAddition).map(({ title, location }): Entry => {
    const here = placed.filter((found) => found.title === title && found.location === location)
    const fields = new Set(here.filter(isAddition).map(({ field }) => code(field!)))
    return {
      severity: here.some(({ reason }) => reason === 'was removed') ? 'breaking' : 'compatible',
      title,
      text: `${label(location)} gains ${[...fields].join(', ')}`
    }
  })
  return [...others, ...additions]
}

function code(text: string): string {
  const fence = '`'.repeat(1 + Math.max(0, ...(text.match(/`+/g)?.map((run) => run.length) ?? [])))
  const pad = fence.length > 1 ? ' ' : ''
  return fence + pad + text.replace(/[\r\n]/g, ' ') + pad + fence
}

/** Reasons quote patterns and values, which must stay text. An underscore inside a word is no markup. */
function escape(text: string): string {
  return text.replace(/[\\`*[\]<>&~$]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&').replace(/[\r\n]/g, ' ')
}
