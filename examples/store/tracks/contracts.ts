import { Type } from '@sinclair/typebox'
import type { Row } from 'fastify-laniakea/sql'
import { api } from '../api.js'
import { Id, Named, Nullable, toCents } from '../fields.js'
import { Playlist } from '../playlists/contracts.js'
import type { repositories } from '../database/repositories.js'

type Repositories = typeof repositories

const Artist = api
  .output<Row<Repositories['artist']>>('Artist')
  .version('v1', { schema: Named, map: (artist) => ({ id: artist.artist_id, name: artist.name }) })

const Genre = api
  .output<Row<Repositories['genre']>>('Genre')
  .version('v1', { schema: Named, map: (genre) => ({ id: genre.genre_id, name: genre.name }) })

// Albums and tracks hold each other, so both are declared before either is defined.
export const Album = api.output<Row<Repositories['album']>>('Album')
export const Track = api.output<Row<Repositories['track']>>('Track')

Album.version('v1', {
  schema: Type.Object({
    id: Id,
    title: Type.String(),
    artist: Type.Optional(Nullable(Artist)),
    tracks: Type.Optional(Type.Array(Track)),
    tracks_count: Type.Optional(Type.Integer()),
    longest_tracks: Type.Optional(Type.Array(Track))
  }),
  map: (album) => ({
    id: album.album_id,
    title: album.title,
    artist: album.artist,
    tracks: album.tracks,
    tracks_count: album.tracks_count,
    longest_tracks: album.longest_tracks
  })
})

const trackFields = { id: Id, name: Type.String(), composer: Nullable(Type.String()) }

Track.version('v2', {
  schema: Type.Object({
    ...trackFields,
    duration_ms: Type.Integer(),
    price_cents: Type.Integer(),
    album: Type.Optional(Nullable(Album)),
    category: Type.Optional(Nullable(Genre)),
    playlists: Type.Optional(Type.Array(Playlist))
  }),
  map: (track) => ({
    id: track.track_id,
    name: track.name,
    composer: track.composer,
    duration_ms: track.milliseconds,
    price_cents: toCents(track.unit_price),
    album: track.album,
    category: track.genre,
    playlists: track.playlists
  })
}).version('v1', {
  schema: Type.Object({
    ...trackFields,
    milliseconds: Type.Integer(),
    price: Type.Number({ description: 'In dollars.' }),
    album: Type.Optional(Nullable(Album)),
    genre: Type.Optional(Nullable(Genre))
  }),
  migrate: (v2) => ({
    id: v2.id,
    name: v2.name,
    composer: v2.composer,
    milliseconds: v2.duration_ms,
    price: v2.price_cents / 100,
    album: v2.album,
    genre: v2.category
  })
})

Track.example('redshift', {
  track_id: 1,
  name: 'Redshift',
  composer: null,
  milliseconds: 215_000,
  unit_price: '0.99'
})
Album.example('heaven', { album_id: 1, title: 'Immense Heaven' })
Artist.example('group', { artist_id: 1, name: 'The Local Group' })
Genre.example('rock', { genre_id: 1, name: 'Rock' })
