import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { Db } from '../api.js'
import { repositories } from '../database/repositories.js'
import { Id } from '../fields.js'
import { NewPlaylist, Playlist, PlaylistTracks } from './contracts.js'

export const playlistRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.route({
    method: 'POST',
    url: '/playlists',
    schema: {
      operationId: 'createPlaylist',
      tags: ['Playlists'],
      summary: 'Create a playlist',
      body: NewPlaylist,
      response: { 201: Playlist }
    },
    async handler(request, reply) {
      const { name, trackIds } = request.body
      const db = request.resolve(Db)
      // An unknown track fails the transaction, so no playlist is left without its tracks.
      const playlist = await db.transaction().execute(async (transaction) => {
        const playlists = repositories.playlist.using(transaction)
        const created = await playlists.create({ name })
        await playlists.attach(created.playlist_id, 'tracks', trackIds)
        return created
      })
      return reply.code(201).send(playlist)
    }
  })

  app.route({
    method: 'PUT',
    url: '/playlists/:id/tracks',
    schema: {
      operationId: 'setPlaylistTracks',
      tags: ['Playlists'],
      summary: 'Set the tracks of a playlist',
      params: Type.Object({ id: Id }),
      body: PlaylistTracks,
      response: { 204: Type.Null() }
    },
    async handler(request, reply) {
      const playlists = repositories.playlist.using(request.resolve(Db))
      await playlists.sync(request.params.id, 'tracks', request.body.trackIds)
      return reply.code(204).send(null)
    }
  })
}
