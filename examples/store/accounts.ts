import createError from '@fastify/error'
import { Type } from '@sinclair/typebox'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { Row } from 'fastify-laniakea/sql'
import { api, Db } from './api.js'
import { isDuplicate } from './database.js'
import { Id, Name } from './fields.js'
import { repositories } from './repositories.js'

type AccountRow = Row<typeof repositories.account>

const KnownNumber = createError(
  'STORE_KNOWN_NUMBER',
  'An account with this phone number exists',
  409
)

const PhoneNumber = Type.String({
  minLength: 1,
  maxLength: 32,
  pattern: '^[+(]*[0-9][0-9 ().x-]*$',
  examples: ['+15555550100']
})
const Country = Type.Optional(Type.String({ pattern: '^[A-Za-z]{2}$', default: 'US' }))

const NewAccount = api
  .input<Omit<AccountRow, 'account_id' | 'settings'>>('NewAccount')
  .version('v2', {
    schema: Type.Object({
      phone: Type.Object({ number: PhoneNumber, country: Country }),
      first_name: Name,
      last_name: Name
    }),
    map: (body) => ({
      phone_number: body.phone.number.trim(),
      phone_country: (body.phone.country ?? 'US').toUpperCase(),
      first_name: body.first_name,
      last_name: body.last_name
    })
  })
  .version('v1', {
    schema: Type.Object({
      phone_number: PhoneNumber,
      phone_country: Country,
      name: Name,
      surname: Name
    }),
    migrate: (v1) => ({
      phone: { number: v1.phone_number, country: v1.phone_country },
      first_name: v1.name,
      last_name: v1.surname
    })
  })

const CreatedAccount = api
  .output<AccountRow>('CreatedAccount')
  .version('v1', {
    schema: Type.Object({ created: Type.Literal(true), id: Id }),
    map: (account) => ({ created: true as const, id: account.account_id })
  })
  .version('v2', {
    schema: Type.Object({ phone: Type.String() }),
    map: (account) => ({ phone: account.phone_number })
  })

const accounts: FastifyPluginAsyncTypebox = async (app) => {
  app.post(
    '/accounts',
    {
      schema: { operationId: 'createAccount', body: NewAccount, response: { 201: CreatedAccount } }
    },
    async (request, reply) => {
      // The unique index decides, so two requests at once cannot both succeed.
      const account = await repositories.account
        .using(request.resolve(Db))
        .create(request.body)
        .catch((error: unknown) => {
          throw isDuplicate(error) ? new KnownNumber() : error
        })
      return reply.code(201).send(account)
    }
  )
}

export default accounts
