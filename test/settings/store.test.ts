import t from 'tap'
import { buildStore } from '../../examples/store/app.js'
import { readConfig } from '../../examples/store/config.js'
import { setUpDatabase } from '../../examples/store/setup.js'
import { eachDatabase } from '../support/databases.js'

const DEFAULTS = {
  theme: 'system',
  page_size: 25,
  volume: 0.8,
  formats: ['mp3'],
  newsletter: false,
  nickname: null
}

eachDatabase(t, async (t, { url, db }) => {
  const config = readConfig({ DATABASE_URL: url, LOG_LEVEL: 'silent' })
  const start = async () => {
    await setUpDatabase(config)
    return await buildStore(config)
  }
  let app = await start()
  const send = async (method, url, payload) => (await app.inject({ method, url, payload })).json()
  let accounts = 0
  const createAccount = async () =>
    (
      await send('POST', '/v1/accounts', {
        phone_number: `+1555555010${accounts++}`,
        name: 'A',
        surname: 'B'
      })
    ).id

  await t.test(
    'what is patched through v1 reads back through v2, also after a restart',
    async (t) => {
      const path = `/accounts/${await createAccount()}/settings`
      t.strictSame(await send('GET', `/v1${path}`), DEFAULTS)
      t.strictSame(
        await send('PATCH', `/v1${path}`, {
          theme: 'dark',
          page_size: '50',
          formats: ['flac', 'aac'],
          nickname: '"🌌\''
        }),
        { ...DEFAULTS, theme: 'dark', page_size: 50, formats: ['flac', 'aac'], nickname: '"🌌\'' }
      )
      await app.close()
      app = await start()
      t.strictSame(await send('GET', `/v2${path}`), {
        display: { theme: 'dark', page_size: 50 },
        player: { volume: 0.8, formats: ['flac', 'aac'] },
        email: { newsletter: false },
        nickname: '"🌌\''
      })
      await send('PATCH', path, {
        player: { volume: 1 },
        email: { newsletter: true },
        nickname: null
      })
      t.strictSame(await send('GET', `/v1${path}`), {
        theme: 'dark',
        page_size: 50,
        volume: 1,
        formats: ['flac', 'aac'],
        newsletter: true,
        nickname: null
      })
    }
  )

  await t.test('patches that arrive at once all survive', async (t) => {
    const path = `/v1/accounts/${await createAccount()}/settings`
    const values = {
      theme: 'light',
      page_size: 1,
      volume: 0,
      formats: ['aac'],
      newsletter: true,
      nickname: 'a'
    }
    await Promise.all(
      Object.entries(values).map(([name, value]) => send('PATCH', path, { [name]: value }))
    )
    t.strictSame(await send('GET', path), values)
  })

  await t.test('a bad patch names each path in its version, and saves nothing', async (t) => {
    const path = `/accounts/${await createAccount()}/settings`
    t.match(
      await send('PATCH', `/v2${path}`, {
        display: { theme: 'pink' },
        player: { volume: '1', formats: [] },
        theme: 'dark',
        nickname: 'a'
      }),
      {
        statusCode: 400,
        message:
          /^body\/display\/theme .*body\/player\/volume .*body\/player\/formats .*body\/theme is not a setting$/
      }
    )
    t.match(await send('PATCH', `/v1${path}`, { page_size: '12abc', nickname: '' }), {
      statusCode: 400,
      message: /^body\/page_size .*body\/nickname /
    })
    t.match(await send('PATCH', `/v1${path}`), { statusCode: 400 })
    t.strictSame(await send('GET', `/v1${path}`), DEFAULTS)
  })

  await t.test('a stored value that is no longer valid reads as its default', async (t) => {
    const id = await createAccount()
    await db
      .updateTable('account')
      .set({ settings: '{"theme":"sepia","volume":0.5}' })
      .where('account_id', '=', id)
      .execute()
    t.strictSame(await send('GET', `/v1/accounts/${id}/settings`), { ...DEFAULTS, volume: 0.5 })
  })

  await t.test('an account that does not exist is a 404', async (t) => {
    for (const id of [999, 0, 2 ** 31, Number.MAX_SAFE_INTEGER]) {
      t.match(await send('GET', `/v2/accounts/${id}/settings`), {
        statusCode: 404,
        code: 'LNK_NOT_FOUND'
      })
      t.match(await send('PATCH', `/v2/accounts/${id}/settings`, {}), {
        statusCode: 404,
        code: 'LNK_NOT_FOUND'
      })
    }
  })

  await app.close()
})
