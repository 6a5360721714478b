import mapper from '@platformatic/sql-mapper'
import openapi from '@platformatic/sql-openapi'
import Fastify from 'fastify'

export default function build({ url }) {
  const app = Fastify({ logger: { level: 'warn' } })
  app.register(mapper.plugin, {
    connectionString: url,
    poolSize: 10,
    include: { track: true, album: true, artist: true, genre: true }
  })
  app.register(openapi)
  return app
}
