import type { Row } from 'fastify-laniakea/sql'
import { api } from '../api.js'
import type { repositories } from '../database/repositories.js'
import { Named } from '../fields.js'

export const Playlist = api.output<Row<typeof repositories.playlist>>('Playlist').version('v1', {
  schema: Named,
  map: (playlist) => ({ id: playlist.playlist_id, name: playlist.name })
})
