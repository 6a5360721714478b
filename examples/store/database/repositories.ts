import { defineRepositories } from 'fastify-laniakea/sql'
import type { Database } from './tables.js'

export const repositories = defineRepositories<Database>()({
  artist: { key: 'artist_id', columns: ['name'] },
  genre: { key: 'genre_id', columns: ['name'] },
  playlist: {
    key: 'playlist_id',
    columns: ['name'],
    relations: {
      tracks: {
        manyToMany: 'track',
        through: 'playlist_track',
        foreignKey: 'playlist_id',
        otherKey: 'track_id'
      }
    }
  },
  album: {
    key: 'album_id',
    columns: ['title'],
    relations: {
      artist: { belongsTo: 'artist', foreignKey: 'artist_id' },
      tracks: { hasMany: 'track', foreignKey: 'album_id' },
      longest_tracks: {
        hasMany: 'track',
        foreignKey: 'album_id',
        orderBy: ['-milliseconds'],
        limit: 3
      }
    }
  },
  track: {
    key: 'track_id',
    columns: ['name', 'composer', 'milliseconds', 'unit_price'],
    relations: {
      album: { belongsTo: 'album', foreignKey: 'album_id' },
      genre: { belongsTo: 'genre', foreignKey: 'genre_id' },
      playlists: {
        manyToMany: 'playlist',
        through: 'playlist_track',
        foreignKey: 'track_id',
        otherKey: 'playlist_id'
      }
    }
  },
  invoice: {
    key: 'invoice_id',
    columns: ['invoice_date', 'billing_state', 'billing_country', 'total']
  },
  product: { key: 'product_id' },
  account: { key: 'account_id' }
})
