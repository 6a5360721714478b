// The programs in this folder run in an empty project that has installed the package: see scripts/check-package.js.
const { Type } = require('@sinclair/typebox')
const Fastify = require('fastify')
const { defineApi, laniakea } = require('fastify-laniakea')

module.exports = async function build() {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const User = api
    .output('User')
    .version('v2', { schema: Type.Object({ name: Type.String() }) })
    .version('v1', {
      schema: Type.Object({ login: Type.String() }),
      migrate: (v2) => ({ login: v2.name })
    })
  const app = Fastify()
  await app.register(laniakea, { api })
  app.get('/me', { schema: { response: { 200: User } } }, async () => ({
    name: 'ada',
    password: 'secret'
  }))
  return app
}
