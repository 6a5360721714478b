// A proxy may serve the app under a path that the app never sees, such as /shop. So the page holds
// no absolute URL, and learns that path from its own address in the browser.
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

/** For Swagger UI's configuration: the URL of a file below the page. */
export function urlBelowPage(path: string): unknown {
  return browserCode(`${PAGE_FOLDER} + ${JSON.stringify(path)}`)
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
