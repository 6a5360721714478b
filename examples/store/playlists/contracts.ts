import { Type } from '@sinclair/typebox'
import type { Row } from 'fastify-laniakea/sql'
import { api } from '../api.js'
import type { repositories } from '../database/repositories.js'
import { Id, Name, Named } from '../fields.js'

const TrackIds = Type.Array(Id, { maxItems: 10_000 })

export const NewPlaylist = api
  .input<{ name: string; trackIds: number[] }>('NewPlaylist')
  .version('v2', {
    schema: Type.Object({ name: Name, track_ids: Type.Optional(TrackIds) }),
    map: (body) => ({ name: body.name, trackIds: body.track_ids ?? [] })
  })
  .example(
    'morning',
    { name: 'Morning', trackIds: [1, 5] },
    { v2: { name: 'Morning', track_ids: [1, 5] } }
  )

export const PlaylistTracks = api.input<{ trackIds: number[] }>('PlaylistTracks').version('v2', {
  schema: Type.Object({ track_ids: TrackIds }),
  map: (body) => ({ trackIds: body.track_ids })
})

export const Playlist = api
  .output<Row<typeof repositories.playlist>>('Playlist')
  .version('v1', {
    schema: Named,
    map: (playlist) => ({ id: playlist.playlist_id, name: playlist.name })
  })
  .example('morning', { playlist_id: 1, name: 'Morning' })
