import { once } from 'node:events'
import t from 'tap'
import { Type } from '@sinclair/typebox'
import Type1 from 'typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { warningsOf } from '../../support/warnings.js'

t.test('a Transform or a Codec gets one warning that points to map', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const transform = Type.Transform(Type.String()).Decode(Number).Encode(String)
  const codec = Type1.Codec(Type1.String()).Decode(Number).Encode(String)
  const Old = api.input('Old').version('v1', {
    schema: Type.Object({ a: Type.Optional(transform), b: Type.Array(transform) })
  })
  const New = api
    .output('New')
    .version('v1', { schema: Type1.Object({ a: Type1.Optional(codec) }) })
  const warnings = await warningsOf(() => {
    for (const version of api.versions) {
      Old.parse(version, { b: [] })
      New.render(version, {})
    }
  })
  t.strictSame(
    warnings.map(({ code, message }) => [code, /^(\w+) .*Transform.* map /.exec(message)?.[1]]),
    [
      ['LNK_IGNORED_TRANSFORM', 'Old'],
      ['LNK_IGNORED_TRANSFORM', 'New']
    ]
  )
})

t.test('a Transform is warned of at boot, also where no route uses its contract', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const transform = Type.Transform(Type.String()).Decode(Number).Encode(String)
  api.input('Job').version('v1', { schema: Type.Object({ size: transform }) })
  const warned = once(process, 'warning')
  await (await createApp(t, { api })).ready()
  t.match(await warned, [{ code: 'LNK_IGNORED_TRANSFORM', message: /^Job holds/ }])
})
