import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Invoices } from './resource.js'

export const invoiceRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.route({
    method: 'GET',
    url: '/invoices',
    schema: {
      operationId: 'listInvoices',
      tags: ['Invoices'],
      summary: 'List invoices',
      ...Invoices.schemas.page
    },
    handler: (request) => request.resolve(Invoices).page()
  })

  app.route({
    method: 'GET',
    url: '/invoices/:id',
    schema: {
      operationId: 'getInvoice',
      tags: ['Invoices'],
      summary: 'Get an invoice',
      ...Invoices.schemas.item
    },
    handler: (request) => request.resolve(Invoices).item()
  })
}
