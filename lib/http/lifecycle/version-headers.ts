import type { FastifyReply } from 'fastify'
import type { MountedUrl, RequestState } from '../request-state.js'
import { withPrefix } from './announcements.js'
import type { VersionReport } from './version-report.js'

const VERSION_HEADERS = [
  'vary',
  'link',
  'api-version',
  'deprecation',
  'sunset',
  'api-supported-versions',
  'api-deprecated-versions'
]

/** Sets the headers of a versioned reply. A second call adds back what has been overwritten. */
export function setVersionHeaders(
  reply: FastifyReply,
  { selected, runtime, request }: RequestState,
  { vary, announcements }: MountedUrl
): void {
  if (vary !== undefined) addVary(reply, vary)
  if (runtime.reportVersions) setReport(reply, runtime.currentReport())
  if (selected === undefined) return

  reply.header('api-version', selected.name)
  const announcement = announcements[selected.index]
  if (announcement === undefined) return
  const { deprecation, sunset, links, linksToOwnPath } = announcement
  if (deprecation !== undefined) reply.header('deprecation', deprecation)
  if (sunset !== undefined) reply.header('sunset', sunset)
  if (links.length === 0) return
  const prefix = linksToOwnPath ? runtime.publicPrefix.of(request) : ''
  addLinks(reply, prefix === '' ? links : links.map((link) => withPrefix(link, prefix)))
}

/**
 * Fastify applies the headers of a web Response after every hook, where they would replace the
 * version's. This moves such headers to the reply, and gives the Response without them.
 */
export function moveResponseHeaders(reply: FastifyReply, payload: unknown): unknown {
  if (!isResponse(payload)) return payload
  const names = VERSION_HEADERS.filter((name) => payload.headers.has(name))
  if (names.length === 0 || payload.bodyUsed) return payload

  // The headers of a fetched Response cannot be changed.
  const copy = new Response(payload.body, payload)
  for (const name of names) {
    reply.header(name, payload.headers.get(name))
    copy.headers.delete(name)
  }
  return copy
}

function isResponse(payload: unknown): payload is Response {
  if (typeof payload !== 'object') return false
  return Object.prototype.toString.call(payload) === '[object Response]'
}

function setReport(reply: FastifyReply, { supported, deprecated }: VersionReport): void {
  setOrRemove(reply, 'api-supported-versions', supported)
  setOrRemove(reply, 'api-deprecated-versions', deprecated)
}

function setOrRemove(reply: FastifyReply, name: string, value: string): void {
  if (value === '') reply.removeHeader(name)
  else reply.header(name, value)
}

function addLinks(reply: FastifyReply, links: readonly string[]): void {
  const existing = [reply.getHeader('link') ?? []].flat().join(', ')
  const missing = links.filter((link) => !existing.includes(link))
  if (missing.length === 0) return
  const all = existing === '' ? missing : [existing, ...missing]
  reply.header('link', all.join(', '))
}

function addVary(reply: FastifyReply, vary: string): void {
  const existing = reply.getHeader('vary')
  if (existing === undefined) reply.header('vary', vary)
  else if (existing !== vary) reply.header('vary', joinVary(String(existing), vary))
}

export function joinVary(existing: string, added: string): string {
  const names = existing
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '')
  const present = new Set(names.map((name) => name.toLowerCase()))
  if (present.has('*')) return existing
  const missing = added.split(', ').filter((name) => !present.has(name.toLowerCase()))
  return [...names, ...missing].join(', ')
}
