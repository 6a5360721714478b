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

Invoice.example('hilo', {
  invoice_id: 1,
  invoice_date: '2026-01-05T09:30:00.000000Z',
  billing_state: 'HI',
  billing_country: 'USA',
  total: '1.98'
})
