// A proxy may serve the app under a path that the app never sees, such as /shop. So the page
// learns that path from its own address in the browser.
import type { FastifyInstance } from 'fastify'
import { countSegments } from '../http/urls/text.js'

const PAGE_FOLDER = "location.pathname.replace(/\\/?$/, '/')"

/** Names the page's files relative to it. Swagger UI serves it with and without a final slash. */
export function useRelativeFileUrls(scope: FastifyInstance, pagePath: string): void {
  const lastSegment = pagePath.slice(pagePath.lastIndexOf('/') + 1)

  scope.addHook('onSend', async (request, reply, payload) => {
    const isHtml = String(reply.getHeader('content-type')).startsWith('text/html')
    if (!isHtml || typeof payload !== 'string') return payload
    const endsInSlash = /^[^?]*\/(\?|$)/.test(request.url)
    const folder = endsInSlash ? '.' : `./${lastSegment}`
    return payload.replace(/ (src|href)="[^"]*\/static\//g, ` $1="${folder}/static/`)
  })
}

/** For Swagger UI's configuration: the documents, moved to below the address that the page has. */
export function documentList(
  pagePath: string,
  documents: Array<{ name: string; url: string }>
): unknown {
  const movedUrl = `${PAGE_FOLDER} + url.slice(${`${pagePath}/`.length})`
  const move = `({ name, url }) => ({ name, url: ${movedUrl} })`
  return browserCode(`${JSON.stringify(documents)}.map(${move})`)
}

/** For Swagger UI's configuration: a `requestInterceptor` that puts the proxy's path back. */
export function proxyInterceptor(pagePath: string): unknown {
  const upToAppRoot = JSON.stringify('../'.repeat(countSegments(pagePath)))
  return browserCode(`(request) => {
    const appRoot = new URL(${PAGE_FOLDER} + ${upToAppRoot}, location.href)
    const url = new URL(request.url, location.href)
    if (url.origin === appRoot.origin && !url.pathname.startsWith(appRoot.pathname)) {
      url.pathname = appRoot.pathname + url.pathname.slice(1)
      request.url = url.href
    }
    return request
  }`)
}

/** @fastify/swagger-ui writes a function of its configuration into the page as its `toString()`. */
function browserCode(source: string): unknown {
  return Object.assign(() => {}, { toString: () => source })
}
