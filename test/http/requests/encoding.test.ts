import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import formbody from '@fastify/formbody'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'

const JSON_TYPE = 'application/json'
const FORM_TYPE = 'application/x-www-form-urlencoded'
const CAFE = '{"name":"Café €"}'
const WINDOWS_1252 = Buffer.from('{"name":"Caf\xe9 \x80"}', 'latin1')
const littleEndian = (text) => Buffer.from(text, 'utf16le')
const bigEndian = (text) => littleEndian(text).swap16()
const utf32 = (text) =>
  Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer)

const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
await app.register(formbody)
app.addContentTypeParser(
  'application/vnd.pots+json',
  { parseAs: 'string' },
  async (_request, text) => JSON.parse(text)
)
app.addContentTypeParser('text/csv', { parseAs: 'buffer' }, async (_request, bytes) =>
  bytes.toString('hex')
)
const echo = async (request) => ({ body: request.body })
app.post('/pots', { version: true, schema: { body: Type.Object({ name: Type.String() }) } }, echo)
const querystring = Type.Object({
  name: Type.Optional(Type.String()),
  tags: Type.Optional(Type.Array(Type.String()))
})
app.get('/pots', { version: true, schema: { querystring } }, async (request) => request.query)
app.post('/any', { version: true }, echo)
app.post('/unversioned', echo)

const send = (type, payload, url = '/v1/pots') =>
  app.inject({ method: 'POST', url, headers: { 'content-type': type }, payload })

t.test('a body is read in its encoding', async (t) => {
  for (const [name, type, bytes] of [
    ['UTF-8 with a mark', JSON_TYPE, Buffer.from(`\ufeff${CAFE}`)],
    ['UTF-16LE with a mark', JSON_TYPE, littleEndian(`\ufeff${CAFE}`)],
    ['UTF-16BE with a mark', JSON_TYPE, bigEndian(`\ufeff${CAFE}`)],
    ['UTF-16LE', JSON_TYPE, littleEndian(CAFE)],
    ['UTF-16BE, declared without its order', `${JSON_TYPE}; charset=utf-16`, bigEndian(CAFE)],
    ['UTF-16, declared as UTF-8', `${JSON_TYPE}; charset=utf-8`, littleEndian(`\ufeff${CAFE}`)],
    ['Windows-1252', `${JSON_TYPE}; charset=windows-1252`, WINDOWS_1252],
    ['Latin-1, quoted', `${JSON_TYPE};Charset="ISO-8859-1"`, WINDOWS_1252],
    ['UTF-8, declared as Latin-1', `${JSON_TYPE}; charset=iso-8859-1`, Buffer.from(CAFE)],
    ['UTF-8, declared as UTF-16', `${JSON_TYPE}; charset=utf-16`, Buffer.from(CAFE)],
    ["for a parser of the app's own", 'application/vnd.pots+json; charset=cp1252', WINDOWS_1252]
  ]) {
    t.same((await send(type, bytes)).json(), { body: { name: 'Café €' } }, name)
  }
})

t.test('text is read in its encoding too', async (t) => {
  t.same((await send('text/plain; charset=utf-16le', littleEndian('Да'), '/v1/any')).json(), {
    body: 'Да'
  })
  t.same(
    (await send('text/plain; charset=shift_jis', Buffer.from('93fa967b', 'hex'), '/v1/any')).json(),
    { body: '日本' }
  )
})

t.test('a character may be split between chunks, or be U+FFFD itself', async (t) => {
  const bytes = Buffer.from('{"name":"é\ufffd"}')
  const stream = Readable.from([bytes.subarray(0, 10), bytes.subarray(10)])
  t.same((await send(JSON_TYPE, stream)).json(), { body: { name: 'é\ufffd' } })
})

t.test('a body that cannot be read is refused with the name of the encoding', async (t) => {
  const invalid = { statusCode: 400, code: 'LNK_INVALID_BODY_ENCODING' }
  const unsupported = { statusCode: 415, code: 'LNK_UNSUPPORTED_CHARSET' }
  for (const [type, bytes, expected, message] of [
    [JSON_TYPE, WINDOWS_1252, invalid, /not valid UTF-8.*windows-1252/],
    [`${JSON_TYPE}; charset=utf-8`, WINDOWS_1252, invalid, /not valid UTF-8/],
    ['text/plain', Buffer.from([0x43, 0xe9]), invalid, /not valid UTF-8/],
    [JSON_TYPE, littleEndian(CAFE).subarray(0, -1), invalid, /not valid UTF-16LE/],
    [JSON_TYPE, utf32(CAFE), unsupported, /UTF-32/],
    [JSON_TYPE, utf32(`\ufeff${CAFE}`).swap32(), unsupported, /UTF-32/],
    [`${JSON_TYPE}; charset=ebcdic`, WINDOWS_1252, unsupported, /ebcdic/],
    [JSON_TYPE, gzipSync(CAFE), invalid, /compressed with gzip/],
    [FORM_TYPE, 'name=Caf%E9', invalid, /UTF-8/],
    [FORM_TYPE, Buffer.from('name=Caf\xe9', 'latin1'), invalid, /UTF-8/]
  ]) {
    t.match((await send(type, bytes)).json(), { ...expected, message }, `${type}: ${message}`)
  }
})

t.test('a form in UTF-8 is read', async (t) => {
  t.same((await send(FORM_TYPE, 'name=Caf%C3%A9+100%25')).json(), { body: { name: 'Café 100%' } })
})

t.test(
  'a parser that asks for bytes, and a route that is not versioned, get what they got',
  async (t) => {
    t.same((await send('text/csv', Buffer.from([0xe9]), '/v1/any')).json(), { body: 'e9' })
    t.notMatch((await send(JSON_TYPE, WINDOWS_1252, '/unversioned')).body, /LNK_|é/)
  }
)

t.test('JSON under another content type is refused with the name of that type', async (t) => {
  for (const type of ['text/plain', FORM_TYPE]) {
    const { statusCode, message } = (await send(`${type};charset=UTF-8`, CAFE)).json()
    t.equal(statusCode, 400)
    t.match(message, `was sent as ${type}: send JSON with the content type application/json`)
  }
  t.equal(
    (await send(FORM_TYPE, 'other=1')).json().message,
    "body must have required property 'name'"
  )
})

t.test('a bare percent sign does not keep the rest of a value from being decoded', async (t) => {
  for (const [sent, name] of Object.entries({ '100%%20caf%C3%A9': '100% café', '100%': '100%' })) {
    t.same((await send(FORM_TYPE, `name=${sent}`)).json(), { body: { name } })
    const { body } = await app.inject(`/v1/pots?name=${sent}&tags=a&tags=${sent}`)
    t.same(JSON.parse(body), { name, tags: ['a', name] })
  }
})

t.test('a declared query parameter that is not UTF-8 is refused', async (t) => {
  for (const query of ['name=caf%E9', 'name=caf%u00e9', 'tags=a&tags=caf%E9']) {
    t.match((await app.inject(`/v1/pots?${query}`)).json(), {
      statusCode: 400,
      message: /^querystring\/(name|tags) must be percent-encoded as UTF-8/
    })
  }
  t.same((await app.inject('/v1/pots?name=%25E9&other=caf%E9')).json(), { name: '%E9' })
})
