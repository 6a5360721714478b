import Fastify from 'fastify'
import laniakea from '../../index.js'

/** A Fastify app with the plugin loaded, closed when the test ends. */
export async function createApp(t, options, fastifyOptions = {}) {
  const app = Fastify(fastifyOptions)
  t.teardown(() => app.close())
  await app.register(laniakea, options)
  return app
}
