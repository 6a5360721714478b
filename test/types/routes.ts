import Fastify from 'fastify'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../index.js'
import type { ErrorDetails } from '../../types/plugin.js'

const api = defineApi({
  versions: ['v1', 'v2'],
  lifecycle: {
    v1: {
      deprecated: new Date(),
      sunset: '2027-01-01T00:00:00Z',
      links: { sunset: '/when' },
      announceOnly: true
    }
  }
})
// @ts-expect-error the API has no such version
defineApi({ versions: ['v1'], lifecycle: { v2: { retired: true } } })
// @ts-expect-error a number could be seconds or milliseconds
defineApi({ versions: ['v1'], lifecycle: { v1: { sunset: 1798761600 } } })

const Failure = api.output<ErrorDetails>('Failure').version('v1', {
  schema: Type.Object({ reason: Type.String() }),
  map: (error) => ({ reason: error.code })
})
const Item = api.output<{ name: string }>('Item')

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
app.register(laniakea, {
  api,
  select: {
    path: true,
    mediaType: { vendor: 'shop' },
    pin: async (request) => request.headers.authorization
  },
  errorFormats: { v1: 'problem', v2: Failure },
  translateError: (error, request) =>
    request.headers['accept-language'] === 'de' ? error.code : undefined,
  clock: () => new Date()
})
// @ts-expect-error no such format
app.register(laniakea, { api, errorFormats: { v1: 'xml' } })
// @ts-expect-error an error format is an output of ErrorDetails
app.register(laniakea, { api, errorFormats: { v1: Item } })
// @ts-expect-error a header source needs its name
app.register(laniakea, { api, select: { header: true } })

const handler = async (): Promise<string> => 'ok'
app.get('/a', { version: true }, handler)
app.get('/b', { version: ['v1', 'v2'], lifecycle: { deprecated: '2026-06-01' } }, handler)
app.route({ method: 'GET', url: '/c', version: { since: 'v1', until: 'v2' }, handler })
app.register(async () => {}, { prefix: '/admin', apiVersion: { since: 'v2' } })
// @ts-expect-error a range has since and until
app.get('/d', { version: { from: 'v1' } }, handler)
// @ts-expect-error a version is a string
app.get('/e', { version: 1 }, handler)
// @ts-expect-error only a version can be retired
app.get('/f', { version: true, lifecycle: { retired: true } }, handler)

app.get('/g', { version: true, schema: { operationId: 'item' } }, async (request) => {
  // @ts-expect-error the version of a request cannot be set
  request.apiVersion = 'v1'
  // @ts-expect-error an object is no URL parameter
  request.urlFor('item', { id: {} })
  return request.urlFor('item', { id: 1 }, { with: ['a', 'b'], page: null }) satisfies string
})
