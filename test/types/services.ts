import Fastify from 'fastify'
import { defineApi } from 'fastify-laniakea'

interface Mailer {
  send(to: string): Promise<void>
}
declare const mailer: Mailer

const api = defineApi({ versions: ['v1', 'v2'] })
const MailerToken = api.token<Mailer>('Mailer')
const IsStrict = api.token<boolean>('IsStrict')
const Mode = api.token<'fast' | 'safe'>('Mode')
const Format = api.token<(cents: number) => string>('Format')
const Pool = api.token<Promise<{ size: number }>>('Pool')

const app = Fastify()

app.laniakea.bind(MailerToken, () => mailer)
app.laniakea.bind(MailerToken, {
  v1: mailer,
  v2: (request) => ({ send: async (to) => request.log.info(to) })
})
app.laniakea.bind(IsStrict, { v1: false, v2: true })
app.laniakea.bind(Mode, {
  v1: 'fast',
  v2: (request) => (request.resolve(IsStrict) ? 'safe' : 'fast')
})
app.laniakea.bind(Format, { v1: () => (cents) => cents.toFixed() })
app.laniakea.bind(Pool, async ({ resolve }) => ({ size: resolve(IsStrict) ? 1 : 10 }), {
  lifetime: 'app'
})

// @ts-expect-error no such version
app.laniakea.bind(MailerToken, { v3: () => mailer })
// @ts-expect-error not a Mailer
app.laniakea.bind(MailerToken, { v1: () => ({}) })
// @ts-expect-error not a boolean
app.laniakea.bind(IsStrict, { v1: 'yes' })
// @ts-expect-error a promise is no Mailer
app.laniakea.bind(MailerToken, async () => mailer)
// @ts-expect-error a function would be taken for a factory
app.laniakea.bind(Format, { v1: (cents: number) => cents.toFixed() })
// @ts-expect-error an app-long factory has no request
app.laniakea.bind(IsStrict, (request) => request.url === '/', { lifetime: 'app' })
// @ts-expect-error no such lifetime
app.laniakea.bind(IsStrict, () => true, { lifetime: 'singleton' })
// @ts-expect-error a contract is defined, not bound
app.laniakea.bind(api.output<string>('Name'), () => ({ schema: {}, render: () => '' }))

app.get('/', { version: true }, async (request) => {
  await request.resolve(MailerToken).send(request.apiVersion)
  const mode: 'fast' | 'safe' = request.resolve(Mode)
  const { size } = await request.resolve(Pool)
  // @ts-expect-error a Mailer has no such method
  request.resolve(MailerToken).receive()
  // @ts-expect-error a flag is no string
  const flag: string = request.resolve(IsStrict)
  // @ts-expect-error a name is no token
  request.resolve('Mailer')
  // @ts-expect-error the version cannot be changed
  request.apiVersion = 'v1'
  return [mode, size, flag]
})
