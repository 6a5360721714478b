import { Type } from '@sinclair/typebox'
import { defineResource, filtersFor } from 'fastify-laniakea/sql'
import { api, ReadDb, V3_LISTS } from '../api.js'
import { Album, Track } from './contracts.js'
import { Id } from '../fields.js'
import { repositories } from '../database/repositories.js'

const track = filtersFor(repositories.track)
const search = track.search(['name', 'composer'])
const byGenre = track.list('genre_id', Id)
const byAlbum = track.exact('album_id', Id)

// Saying that a column is never null lets every database sort it by its index in both directions.
const trackSorters = {
  id: 'track_id',
  name: { by: 'name', nulls: 'never' },
  composer: 'composer'
} as const
const byLength = { by: 'milliseconds', nulls: 'never' } as const
const byPrice = { by: 'unit_price', nulls: 'never' } as const

const tracksV2 = {
  filters: {
    search,
    category_id: byGenre,
    album_id: byAlbum,
    artist_id: track.exact('album.artist_id', Id),
    playlist_id: track.list('playlists.playlist_id', Id),
    composer: track.operators('composer', Type.String()),
    duration_ms: track.operators('milliseconds', Type.Integer())
  },
  sorters: {
    ...trackSorters,
    duration_ms: byLength,
    price_cents: byPrice,
    album_title: 'album.title'
  },
  inclusions: {
    album: 'album',
    'album.artist': 'album.artist',
    category: 'genre',
    playlists: 'playlists'
  }
} as const

export const Tracks = defineResource(api, 'Tracks', {
  repository: repositories.track,
  output: Track,
  database: ReadDb
})
  .version('v1', {
    filters: { search, genre_id: byGenre, album_id: byAlbum },
    sorters: { ...trackSorters, milliseconds: byLength, price: byPrice },
    inclusions: { album: 'album', 'album.artist': 'album.artist', genre: 'genre' }
  })
  .version('v2', tracksV2)
  .version('v3', { ...tracksV2, ...V3_LISTS })

const album = filtersFor(repositories.album)

const albumsV1 = {
  filters: { search: album.search(['title']), artist_id: album.exact('artist_id', Id) },
  sorters: { id: 'album_id', title: { by: 'title', nulls: 'never' }, tracks_count: 'tracks_count' },
  inclusions: {
    artist: 'artist',
    tracks: 'tracks',
    tracks_count: 'tracks_count',
    longest_tracks: 'longest_tracks'
  }
} as const

export const Albums = defineResource(api, 'Albums', {
  repository: repositories.album,
  output: Album,
  database: ReadDb
})
  .version('v1', albumsV1)
  .version('v3', { ...albumsV1, ...V3_LISTS })
