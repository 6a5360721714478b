import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi, type ErrorDetails } from '../../index.js'

const api = defineApi({ versions: ['v1', 'v2'] })

const Failure = api.output<ErrorDetails>('Failure').version('v1', {
  schema: Type.Array(Type.Object({ field: Type.String(), text: Type.String() })),
  map: ({ meta }) =>
    (meta.issues ?? []).map(({ path, message }) => ({ field: path, text: message }))
})

Fastify().register(laniakea, {
  api,
  errorFormats: { v1: Failure },
  compat: { until: 'v1' },
  validation: { v2: { status: 422, issues: 'all' } },
  translateError: ({ meta }) => (typeof meta.hint === 'string' ? meta.hint : undefined)
})

// @ts-expect-error The choices are "first" and "all".
Fastify().register(laniakea, { api, validation: { v2: { issues: 'some' } } })
