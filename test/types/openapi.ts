import Fastify from 'fastify'
import docs from 'fastify-laniakea/docs'

const app = Fastify()

const document = app.laniakea.openapi('v1', {
  unversioned: true,
  info: { title: 'Shop', 'x-team': 'web' },
  servers: [{ url: '/' }]
})
export const summary: string | undefined = document.paths['/v1/products']?.get?.summary

// @ts-expect-error info.version is the API version
app.laniakea.openapi('v1', { info: { version: '1.0.0' } })
// @ts-expect-error a server needs its URL
app.laniakea.openapi('v1', { servers: [{}] })

app.get(
  '/ping',
  {
    schema: {
      operationId: 'ping',
      summary: 'Ping',
      tags: ['health'],
      security: [{ key: [] }],
      hide: true
    }
  },
  async () => 'pong'
)

app.register(docs)
app.register(docs, {
  prefix: '/reference',
  versions: ['v1'],
  ui: { docExpansion: 'none' },
  info: { title: 'Shop' }
})
// @ts-expect-error ui is a flag or an object
app.register(docs, { ui: 'swagger' })
