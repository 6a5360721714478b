import { Type } from '@sinclair/typebox'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { defineResource, filtersFor, type Row } from 'fastify-laniakea/sql'
import { api, ReadDb } from './api.js'
import { Id, Nullable, toCents } from './fields.js'
import { repositories } from './repositories.js'

const Timestamp = Type.String({ format: 'date-time' })

const Invoice = api.output<Row<typeof repositories.invoice>>('Invoice').version('v2', {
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

const invoice = filtersFor(repositories.invoice)

const Invoices = defineResource(api, 'Invoices', {
  repository: repositories.invoice,
  output: Invoice,
  database: ReadDb
}).version('v2', {
  filters: {
    issued_at: invoice.operators('invoice_date', Timestamp),
    country: invoice.list('billing_country', Type.String())
  },
  sorters: {
    id: 'invoice_id',
    issued_at: { by: 'invoice_date', nulls: 'never' },
    state: 'billing_state',
    total_cents: { by: 'total', nulls: 'never' }
  }
})

const invoices: FastifyPluginAsyncTypebox = async (app) => {
  app.get(
    '/invoices',
    { schema: { operationId: 'listInvoices', ...Invoices.schemas.page } },
    (request) => request.resolve(Invoices).page()
  )
  app.get(
    '/invoices/:id',
    { schema: { operationId: 'getInvoice', ...Invoices.schemas.item } },
    (request) => request.resolve(Invoices).item()
  )
}

export default invoices
