import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buildStore } from '../../examples/store/app.js'
import { readConfig } from '../../examples/store/config.js'
import { setUpDatabase } from '../../examples/store/setup.js'

/** Serves the store's sample data on a free port until the test ends, and gives its origin. */
export async function startStore(t) {
  const folder = await mkdtemp(join(tmpdir(), 'laniakea-docs-'))
  const config = readConfig({ DATABASE_URL: `sqlite:${join(folder, 'store.sqlite')}` })
  await setUpDatabase(config)
  const app = await buildStore(config)
  t.teardown(async () => {
    await app.close()
    await rm(folder, { recursive: true })
  })
  return app.listen({ host: '127.0.0.1', port: 0 })
}
