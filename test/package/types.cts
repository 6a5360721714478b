import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import docs from 'fastify-laniakea/docs'
import { defineSettings, setting } from 'fastify-laniakea/settings'
import { defineRepositories } from 'fastify-laniakea/sql'

const api = defineApi({ versions: ['v1'] })
// @ts-expect-error no such version
api.output<{ id: number }>('User').version('v2', { schema: Type.Object({ id: Type.Integer() }) })
// @ts-expect-error no such column
defineRepositories<{ user: { id: number } }>()({ user: { key: 'uuid' } })
// @ts-expect-error the default is not a boolean
defineSettings('Preferences', { dark: setting.boolean({ default: 1 }) })

Fastify()
  .register(laniakea, { api })
  .register(docs)
  .get('/', { version: true }, async (request) => request.apiVersion)
