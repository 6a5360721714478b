import type { ColumnType, Generated } from 'kysely'

// PostgreSQL, MySQL and MariaDB give decimals as strings, and SQLite as numbers.
type Decimal = ColumnType<string | number, string, string>

export interface Database {
  artist: { artist_id: number; name: string }
  genre: { genre_id: number; name: string }
  album: { album_id: number; title: string; artist_id: number }
  track: {
    track_id: number
    name: string
    album_id: number | null
    genre_id: number | null
    composer: string | null
    milliseconds: number
    unit_price: Decimal
  }
  playlist: { playlist_id: Generated<number>; name: string }
  playlist_track: { playlist_id: number; track_id: number }
  invoice: {
    invoice_id: number
    customer_id: number
    /** RFC 3339 in UTC. A Date would lose the microseconds. */
    invoice_date: string
    billing_city: string | null
    billing_state: string | null
    billing_country: string
    total: Decimal
  }
  product: { product_id: Generated<number>; uuid: string; name: string; cents: number }
  account: {
    account_id: Generated<number>
    phone_number: string
    phone_country: string
    first_name: string
    last_name: string
    settings: ColumnType<unknown, string | null | undefined, string | null>
  }
}
