const assert = require('node:assert/strict')
const { defineSettings, setting } = require('fastify-laniakea/settings')
const build = require('./app.cjs')

assert.equal(
  defineSettings('Preferences', { dark: setting.boolean({ default: true }) })
    .of({})
    .get('dark'),
  true
)

build().then(async (app) => {
  assert.equal((await app.inject('/v1/me')).body, '{"login":"ada"}')
  assert.ok('/v2/me' in app.laniakea.openapi('v2').paths)
})
