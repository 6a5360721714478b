import { Type } from '@sinclair/typebox'
import { defineResource, filtersFor } from 'fastify-laniakea/sql'
import { api, ReadDb, V3_LISTS } from '../api.js'
import { repositories } from '../database/repositories.js'
import { Invoice, Timestamp } from './contracts.js'

const invoice = filtersFor(repositories.invoice)

const invoicesV2 = {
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
} as const

export const Invoices = defineResource(api, 'Invoices', {
  repository: repositories.invoice,
  output: Invoice,
  database: ReadDb
})
  .version('v2', invoicesV2)
  .version('v3', { ...invoicesV2, ...V3_LISTS })
