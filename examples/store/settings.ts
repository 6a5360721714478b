import { Type } from '@sinclair/typebox'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { defineSettings, setting } from 'fastify-laniakea/settings'
import { api, Db } from './api.js'
import { Id } from './fields.js'
import { repositories } from './repositories.js'

const Theme = { Light: 'light', Dark: 'dark', System: 'system' } as const

const AccountSettings = defineSettings(
  'AccountSettings',
  {
    theme: setting.enum(Theme, { default: Theme.System }),
    page_size: setting.integer({ default: 25, fromString: true }),
    volume: setting.float({ default: 0.8 }),
    formats: setting.array({ of: ['mp3', 'aac', 'flac'], default: ['mp3'] }),
    newsletter: setting.boolean({ default: false }),
    nickname: setting.string({ default: null, nullable: true })
  },
  {
    api,
    paths: {
      v2: {
        theme: 'display.theme',
        page_size: 'display.page_size',
        volume: 'player.volume',
        formats: 'player.formats',
        newsletter: 'email.newsletter'
      }
    }
  }
)

const params = Type.Object({ id: Id })
const response = { 200: AccountSettings.output }

const settings: FastifyPluginAsyncTypebox = async (app) => {
  app.get(
    '/accounts/:id/settings',
    {
      schema: { operationId: 'getAccountSettings', params, response }
    },
    async (request) => {
      const accounts = repositories.account.using(request.resolve(Db))
      const { values, invalid } = await AccountSettings.ofRow(accounts, request.params.id).read()
      if (invalid.length > 0) {
        request.log.warn(
          { account: request.params.id, invalid },
          'Stored settings are no longer valid, and read as their defaults'
        )
      }
      return values
    }
  )

  app.patch(
    '/accounts/:id/settings',
    {
      schema: {
        operationId: 'updateAccountSettings',
        params,
        body: AccountSettings.input,
        response
      }
    },
    async (request) => {
      const accounts = repositories.account.using(request.resolve(Db))
      const { values } = await AccountSettings.ofRow(accounts, request.params.id).fill(request.body)
      return values
    }
  )
}

export default settings
