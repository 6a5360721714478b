import { readFile } from 'node:fs/promises'
import { Type, type Static } from '@sinclair/typebox'
import type { FastifyError } from 'fastify'
import { defineApi } from 'fastify-laniakea'
import { Nullable, STORABLE } from '../fields.js'

const Int = Type.Integer({ minimum: -(2 ** 31), maximum: 2 ** 31 - 1 })
const Text = Type.String({ maxLength: 255, pattern: STORABLE })
const Decimal = Type.Union([
  Type.String({ pattern: '^\\d{1,8}(\\.\\d{1,2}0*)?$' }),
  Type.Number({ minimum: 0, maximum: 99_999_999 })
])
const MaybeInt = Type.Optional(Nullable(Int))
const MaybeText = Type.Optional(Nullable(Text))

// Parents come before the rows that refer to them.
const Tables = Type.Partial(
  Type.Object({
    artist: Type.Array(Type.Object({ artist_id: Int, name: Text })),
    genre: Type.Array(Type.Object({ genre_id: Int, name: Text })),
    album: Type.Array(Type.Object({ album_id: Int, title: Text, artist_id: Int })),
    track: Type.Array(
      Type.Object({
        track_id: Int,
        name: Text,
        album_id: MaybeInt,
        genre_id: MaybeInt,
        composer: MaybeText,
        milliseconds: Int,
        unit_price: Decimal
      })
    ),
    playlist: Type.Array(Type.Object({ playlist_id: Int, name: Text })),
    playlist_track: Type.Array(Type.Object({ playlist_id: Int, track_id: Int })),
    invoice: Type.Array(
      Type.Object({
        invoice_id: Int,
        customer_id: Int,
        invoice_date: Type.String({ format: 'date-time' }),
        billing_city: MaybeText,
        billing_state: MaybeText,
        billing_country: Text,
        total: Decimal
      })
    )
  })
)

export type Data = Static<typeof Tables>

/** Refuses a misspelt table or column, which would otherwise be dropped or read as null. */
function closed(schema: typeof Tables): typeof Tables {
  const tables = Object.entries(schema.properties).map(([name, rows]) => [
    name,
    { ...rows, items: { ...rows.items, additionalProperties: false } }
  ])
  return { ...schema, properties: Object.fromEntries(tables), additionalProperties: false }
}

const DataFile = defineApi({ versions: ['1'] })
  .input<Data>('The data')
  .version('1', { schema: closed(Tables) })

export async function readDataFile(file: string | URL): Promise<Data> {
  try {
    return DataFile.parse('1', JSON.parse(decode(await readFile(file))))
  } catch (cause) {
    throw new Error(`Cannot load ${String(file)}: ${reasonOf(cause as FastifyError)}`, { cause })
  }
}

function reasonOf(error: FastifyError): string {
  const [issue] = error.validation ?? []
  if (issue === undefined) return error.message
  return `${issue.instancePath || 'the file'} ${issue.message}`
}

/** UTF-8, or UTF-16 with a byte-order mark, as Windows tools save it. */
function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8'
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes)
    if (!text.includes('\0')) return text
  } catch {}
  throw new Error('its encoding is not UTF-8. Save it as UTF-8')
}
