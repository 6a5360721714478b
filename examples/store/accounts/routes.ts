import createError from '@fastify/error'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { constraintOf } from 'fastify-laniakea/sql'
import { Db } from '../api.js'
import { repositories } from '../database/repositories.js'
import { Id } from '../fields.js'
import { CreatedAccount, NewAccount } from './contracts.js'
import { AccountSettings } from './settings.js'

const KnownNumber = createError(
  'STORE_KNOWN_NUMBER',
  'An account with this phone number exists',
  409
)

const AccountParams = Type.Object({ id: Id })

export const accountRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.route({
    method: 'POST',
    url: '/accounts',
    schema: {
      operationId: 'createAccount',
      tags: ['Accounts'],
      summary: 'Create an account',
      body: NewAccount,
      response: { 201: CreatedAccount }
    },
    async handler(request, reply) {
      const accounts = repositories.account.using(request.resolve(Db))
      // The unique index decides, so two requests at once cannot both succeed.
      const account = await accounts.create(request.body).catch((error: unknown) => {
        throw constraintOf(error) === 'unique' ? new KnownNumber() : error
      })
      return reply.code(201).send(account)
    }
  })

  app.route({
    method: 'GET',
    url: '/accounts/:id/settings',
    schema: {
      operationId: 'getAccountSettings',
      tags: ['Accounts'],
      summary: "Get an account's settings",
      params: AccountParams,
      response: { 200: AccountSettings.output }
    },
    async handler(request) {
      const { id } = request.params
      const accounts = repositories.account.using(request.resolve(Db))
      const { values, invalid } = await AccountSettings.ofRow(accounts, id).read()
      if (invalid.length > 0) {
        request.log.warn({ account: id, invalid }, 'Invalid stored settings read as their defaults')
      }
      return values
    }
  })

  app.route({
    method: 'PATCH',
    url: '/accounts/:id/settings',
    schema: {
      operationId: 'updateAccountSettings',
      tags: ['Accounts'],
      summary: "Change some of an account's settings",
      params: AccountParams,
      body: AccountSettings.input,
      response: { 200: AccountSettings.output }
    },
    async handler(request) {
      const accounts = repositories.account.using(request.resolve(Db))
      const settings = AccountSettings.ofRow(accounts, request.params.id)
      const { values } = await settings.fill(request.body)
      return values
    }
  })
}
