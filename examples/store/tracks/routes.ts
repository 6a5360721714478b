import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Albums, Tracks } from './resources.js'

export const trackRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.route({
    method: 'GET',
    url: '/tracks',
    schema: {
      operationId: 'listTracks',
      tags: ['Tracks'],
      summary: 'List tracks',
      ...Tracks.schemas.page
    },
    handler: (request) => request.resolve(Tracks).page()
  })

  app.route({
    method: 'GET',
    url: '/tracks/:id',
    schema: {
      operationId: 'getTrack',
      tags: ['Tracks'],
      summary: 'Get a track',
      ...Tracks.schemas.item
    },
    handler: (request) => request.resolve(Tracks).item()
  })

  app.route({
    method: 'GET',
    url: '/albums',
    schema: {
      operationId: 'listAlbums',
      tags: ['Albums'],
      summary: 'List albums',
      ...Albums.schemas.page
    },
    handler: (request) => request.resolve(Albums).page()
  })

  app.route({
    method: 'GET',
    url: '/albums/:id',
    schema: {
      operationId: 'getAlbum',
      tags: ['Albums'],
      summary: 'Get an album',
      ...Albums.schemas.item
    },
    handler: (request) => request.resolve(Albums).item()
  })
}
