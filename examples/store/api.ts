import { defineApi } from 'fastify-laniakea'
import type { Kysely } from 'kysely'
import type { Database } from './database/tables.js'

export const api = defineApi({
  versions: ['v1', 'v2', 'v3'],
  default: 'v2',
  lifecycle: { v1: { deprecated: '2026-06-01T00:00:00Z' } }
})

/** What v3 changes, in every list. */
export const V3_LISTS = { paging: 'cursor', fields: true, any: true } as const

/** The database for writes, and for reads that must see them at once. */
export const Db = api.token<Kysely<Database>>('Db')

/** The database for the catalogue, which may be a replica. */
export const ReadDb = api.token<Kysely<Database>>('ReadDb')
