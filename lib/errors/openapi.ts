import createError from '@fastify/error'

export const NotReady = createError<[]>(
  'LNK_NOT_READY',
  'app.laniakea.openapi() needs every route and definition. Call it after await app.ready()'
)
export const MissingPeer = createError<[]>(
  'LNK_MISSING_PEER',
  'fastify-laniakea/docs needs @fastify/swagger-ui for its page. Install that package, or set ui: false to serve the documents alone'
)
