import t from 'tap'
import Type from 'typebox'
import { z } from 'zod'
import { defineApi } from '../../index.js'
import { defineSettings, setting } from '../../lib/settings/index.js'
import { createApp } from '../support/app.js'

const api = defineApi({ versions: ['v1'] })
const Even = Type.Refine(
  Type.Integer(),
  (value) => value % 2 === 0,
  () => 'must be even'
)
const Prefs = defineSettings(
  'Prefs',
  {
    layout: setting.json({
      schema: Type.Object({ side: Type.Enum(['left', 'right']), width: Type.Optional(Even) }),
      default: { side: 'left' }
    }),
    pairs: setting.array({ of: Even, default: [2] }),
    step: setting.custom({ schema: Even, default: 2, nullable: true }),
    names: setting.array({ of: { type: 'string' }, default: ['a'] })
  },
  { api }
)

t.test('the schemas of TypeBox 1 and plain JSON Schema check a write, with Refine', async (t) => {
  const { values, skipped } = Prefs.of({}).fill(
    { layout: { side: 'right', width: 3 }, pairs: [4, 5], step: 1, names: [1] },
    { skipInvalid: true }
  )
  t.strictSame(values, Prefs.of({}).all())
  t.strictSame(
    skipped.map(({ path, message }) => `${path} ${message}`),
    [
      'layout.width must be even',
      'pairs.1 must be even',
      'step must be even',
      'names.0 must be string'
    ]
  )
})

t.test('they hold on a route, also nested in a schema of TypeBox 1', async (t) => {
  const app = await createApp(t, { api })
  const schema = { body: Type.Object({ prefs: Prefs.input }), response: { 200: Prefs.output } }
  app.patch('/prefs', { schema }, async (request) => Prefs.of({}).fill(request.body.prefs).values)
  const patch = (prefs) => app.inject({ method: 'PATCH', url: '/v1/prefs', payload: { prefs } })
  t.same((await patch({ layout: { side: 'right', more: 1 }, step: null })).json(), {
    layout: { side: 'right' },
    pairs: [2],
    step: null,
    names: ['a']
  })
  t.match((await patch({ step: 3 })).json(), {
    statusCode: 400,
    message: /prefs\/step must be even/
  })
})

t.test("another library's schema is refused by name", async (t) => {
  t.throws(() => setting.json({ schema: z.object({}), default: {} }), {
    code: 'LNK_INVALID_SETTING_DEFINITION',
    message: /schema is a schema of zod/
  })
})
