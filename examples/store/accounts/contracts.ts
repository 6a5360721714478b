import { Type } from '@sinclair/typebox'
import type { Row } from 'fastify-laniakea/sql'
import { api } from '../api.js'
import { Id, Name } from '../fields.js'
import type { repositories } from '../database/repositories.js'

type AccountRow = Row<typeof repositories.account>

const PhoneNumber = Type.String({
  minLength: 1,
  maxLength: 32,
  pattern: '^[+(]*[0-9][0-9 ().x-]*$',
  examples: ['+15555550100']
})
const Country = Type.Optional(Type.String({ pattern: '^[A-Za-z]{2}$', default: 'US' }))

const ADA = {
  phone_number: '+15555550100',
  phone_country: 'US',
  first_name: 'Ada',
  last_name: 'Byron'
}

export const NewAccount = api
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
  .example('ada', ADA, {
    v1: { phone_number: '+15555550100', name: 'Ada', surname: 'Byron' },
    v2: {
      phone: { number: '+15555550100', country: 'us' },
      first_name: 'Ada',
      last_name: 'Byron'
    }
  })

// One schema serves every version: each field says which versions have it.
export const CreatedAccount = api.output<AccountRow>('CreatedAccount').version('v1', {
  schema: Type.Object({
    created: api.field(Type.Literal(true), { until: 'v1' }),
    id: api.field(Id, { until: 'v1' }),
    phone: api.field(Type.String(), { since: 'v2' })
  }),
  map: (account) => ({ created: true, id: account.account_id, phone: account.phone_number })
})

CreatedAccount.example('ada', { ...ADA, account_id: 1, settings: null })
