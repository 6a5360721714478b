import { Type } from '@sinclair/typebox'
import type { Row } from 'fastify-laniakea/sql'
import { api } from '../api.js'
import { Id, Nullable, toCents } from '../fields.js'
import type { repositories } from '../database/repositories.js'

export const Timestamp = Type.String({ format: 'date-time' })

export const Invoice = api.output<Row<typeof repositories.invoice>>('Invoice').version('v2', {
  schema: Type.Object({
    id: Id,
    issued_at: Timestamp,
    state: Nullable(Type.String()),
    country: Type.String(),
    total_cents: Type.Integer()
  }),
  map: (invoice) => ({
    id: invoice.invoice_id,
    issued_at: invoice.invoice_date.replace(/\.0+Z$/, 'Z'),
    state: invoice.billing_state,
    country: invoice.billing_country,
    total_cents: toCents(invoice.total)
  })
})
