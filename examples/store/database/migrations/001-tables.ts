import { sql, type ColumnDefinitionBuilder, type CreateTableBuilder, type Kysely } from 'kysely'
import type { Engine } from '../connect.js'

const INDEXES = {
  album: [['artist_id'], ['title', 'album_id']],
  track: [
    ['album_id'],
    ['genre_id', 'name', 'track_id'],
    ['name', 'track_id'],
    ['composer', 'track_id'],
    ['milliseconds', 'track_id'],
    ['unit_price', 'track_id']
  ],
  playlist_track: [['track_id']],
  invoice: [
    ['invoice_date', 'invoice_id'],
    ['billing_country'],
    ['billing_state', 'invoice_id'],
    ['total', 'invoice_id']
  ],
  product: [['name', 'product_id']]
}

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull()

/**
 * MySQL and MariaDB cannot roll a table back, so after a start that was cut short this runs again.
 */
export async function createTables(db: Kysely<unknown>, engine: Engine): Promise<void> {
  const table = (name: string): CreateTableBuilder<string> => {
    const builder = db.schema.createTable(name).ifNotExists()
    return engine === 'mysql' ? builder.modifyEnd(sql`character set utf8mb4`) : builder
  }
  const keyed = (name: string): CreateTableBuilder<string, string> =>
    table(name).addColumn(`${name}_id`, 'integer', (column) => column.primaryKey())
  const numbered = (name: string): CreateTableBuilder<string, string> =>
    table(name).addColumn(`${name}_id`, 'integer', (column) => {
      return engine === 'postgres'
        ? column.primaryKey().generatedByDefaultAsIdentity()
        : column.primaryKey().autoIncrement()
    })
  const timestamp = sql.raw(
    { sqlite: 'text', postgres: 'timestamp(6)', mysql: 'datetime(6)' }[engine]
  )
  const json = sql.raw({ sqlite: 'text', postgres: 'jsonb', mysql: 'json' }[engine])

  const tables = [
    ...['artist', 'genre', 'playlist'].map((name) =>
      keyed(name).addColumn('name', 'varchar(255)', required)
    ),
    keyed('album')
      .addColumn('title', 'varchar(255)', required)
      .addColumn('artist_id', 'integer', required)
      .addForeignKeyConstraint('album_artist', ['artist_id'], 'artist', ['artist_id']),
    keyed('track')
      .addColumn('name', 'varchar(255)', required)
      .addColumn('album_id', 'integer')
      .addColumn('genre_id', 'integer')
      .addColumn('composer', 'varchar(255)')
      .addColumn('milliseconds', 'integer', required)
      .addColumn('unit_price', 'decimal(10, 2)', required)
      .addForeignKeyConstraint('track_album', ['album_id'], 'album', ['album_id'])
      .addForeignKeyConstraint('track_genre', ['genre_id'], 'genre', ['genre_id']),
    table('playlist_track')
      .addColumn('playlist_id', 'integer', required)
      .addColumn('track_id', 'integer', required)
      .addPrimaryKeyConstraint('playlist_track_key', ['playlist_id', 'track_id'])
      .addForeignKeyConstraint('playlist_track_playlist', ['playlist_id'], 'playlist', [
        'playlist_id'
      ])
      .addForeignKeyConstraint('playlist_track_track', ['track_id'], 'track', ['track_id']),
    keyed('invoice')
      .addColumn('customer_id', 'integer', required)
      .addColumn('invoice_date', timestamp, required)
      .addColumn('billing_city', 'varchar(255)')
      .addColumn('billing_state', 'varchar(255)')
      .addColumn('billing_country', 'varchar(255)', required)
      .addColumn('total', 'decimal(10, 2)', required),
    numbered('product')
      .addColumn('uuid', 'varchar(36)', (column) => column.notNull().unique())
      .addColumn('name', 'varchar(255)', required)
      .addColumn('cents', 'integer', required),
    numbered('account')
      .addColumn('phone_number', 'varchar(32)', (column) => column.notNull().unique())
      .addColumn('phone_country', 'varchar(2)', required)
      .addColumn('first_name', 'varchar(255)', required)
      .addColumn('last_name', 'varchar(255)', required)
      .addColumn('settings', json)
  ]
  for (const builder of tables) await builder.execute()
  await createIndexes(db, engine)
}

async function createIndexes(db: Kysely<unknown>, engine: Engine): Promise<void> {
  for (const [table, indexes] of Object.entries(INDEXES)) {
    for (const columns of indexes) {
      const index = db.schema.createIndex(`${table}_by_${columns[0]}`).on(table).columns(columns)
      // MySQL has no "if not exists" for an index.
      if (engine === 'mysql') await index.execute().catch(ignoreExistingIndex)
      else await index.ifNotExists().execute()
    }
  }
}

function ignoreExistingIndex(error: { code?: string }): void {
  if (error.code !== 'ER_DUP_KEYNAME') throw error
}
