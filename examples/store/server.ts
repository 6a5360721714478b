import { buildStore } from './app.js'
import { readConfig } from './config.js'
import { setUpDatabase } from './setup.js'

const TO_TRY = [
  '/v1/tracks/1',
  '/v2/tracks/1',
  '/v2/tracks?search=love&order_by=-duration_ms&with=album.artist',
  '/v3/tracks?count=3&fields=name,album.title&with=album',
  '/docs'
]

try {
  const config = readConfig()
  const loaded = await setUpDatabase(config)
  if (!loaded && process.env.STORE_DATA) {
    console.log('STORE_DATA was not loaded, because the tables already hold data.')
  }

  const app = await buildStore(config)
  // Closing lets the requests in flight finish. A signal may come twice, from the terminal and from
  // npm.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => app.close())
  const origin = await app.listen({ host: config.host, port: config.port })
  const urls = TO_TRY.map((path) => `  ${origin}${path}`)
  console.log(`The store is listening on ${origin}. Try:\n${urls.join('\n')}`)
} catch (error) {
  const { message, code } = error as NodeJS.ErrnoException
  console.error(`The store could not start. ${message || code}`)
  process.exit(1)
}
