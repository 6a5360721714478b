import type { FastifyReply } from 'fastify'
import type { Announcement } from './announcements.js'
import type { RequestState } from '../request-state.js'

const VERSION_HEADERS = ['vary', 'link', 'api-version', 'deprecation', 'sunset']

/** Sets the headers of a versioned reply. It can run again: what a hook or handler has overwritten is added back. */
export function setVersionHeaders(
  reply: FastifyReply,
  { selected, mountedUrl }: RequestState
): void {
  const { vary, announcements } = mountedUrl!
  if (vary !== undefined) addVary(reply, vary)
  if (selected === undefined) return
  reply.header('api-version', selected.name)
  const announcement = announcements[selected.index]
  if (announcement !== undefined) announce(reply, announcement)
}

/** Fastify applies a web Response's headers after every hook. Those that would replace the version's move to the reply beforehand. */
export function takeVersionHeaders(reply: FastifyReply, payload: object): object {
  if (Object.prototype.toString.call(payload) !== '[object Response]') return payload
  const response = payload as Response
  const names = VERSION_HEADERS.filter((name) => response.headers.has(name))
  if (names.length === 0 || response.bodyUsed) return response
  // The headers of a fetched Response cannot be changed.
  const copy = new Response(response.body, response)
  for (const name of names) {
    reply.header(name, response.headers.get(name))
    copy.headers.delete(name)
  }
  return copy
}

function announce(reply: FastifyReply, { deprecation, sunset, links }: Announcement): void {
  if (deprecation !== undefined) reply.header('deprecation', deprecation)
  if (sunset !== undefined) reply.header('sunset', sunset)
  if (links.length === 0) return
  const existing = [reply.getHeader('link') ?? []].flat().join(', ')
  const missing = links.filter((link) => !existing.includes(link))
  if (missing.length > 0) {
    reply.header('link', (existing === '' ? missing : [existing, ...missing]).join(', '))
  }
}

function addVary(reply: FastifyReply, vary: string): void {
  const existing = reply.getHeader('vary')
  if (existing === vary) return
  if (existing === undefined) {
    reply.header('vary', vary)
    return
  }
  const names = String(existing)
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean)
  const present = new Set(names.map((name) => name.toLowerCase()))
  if (!present.has('*')) {
    reply.header(
      'vary',
      [...names, ...vary.split(', ').filter((name) => !present.has(name.toLowerCase()))].join(', ')
    )
  }
}
