import Fastify from 'fastify'
import laniakea, { defineApi } from '../../index.js'

const api = defineApi({ versions: ['1.0', '2.0'], aliases: { 1: '1.0', stable: '2.0' } })

// @ts-expect-error An alias is no version.
api.versions satisfies ReadonlyArray<'stable'>

// @ts-expect-error An alias stands for a declared version.
defineApi({ versions: ['1.0', '2.0'], aliases: { stable: '3.0' } })

Fastify().register(laniakea, {
  api,
  select: {
    path: 'optional',
    stripVersion: true,
    custom: { read: (raw) => raw.headers['x-client-version'], vary: ['X-Client-Version'] }
  },
  publicPrefix: (request) => request.headers['x-forwarded-prefix'],
  reportVersions: true
})

// @ts-expect-error The router cannot wait for a custom source.
Fastify().register(laniakea, { api, select: { custom: { read: async () => '1.0', vary: [] } } })
