import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { buildStore } from '../../examples/store/app.js'
import { readConfig } from '../../examples/store/config.js'
import { setUpDatabase } from '../../examples/store/setup.js'

/** The store on a database, with its sample or another data file, closed when the test ends. */
export async function createStore(t, url, data = '', env = {}) {
  const config = readConfig({ DATABASE_URL: url, STORE_DATA: data, LOG_LEVEL: 'silent', ...env })
  await setUpDatabase(config)
  const app = await buildStore(config)
  t.teardown(() => app.close())
  await app.ready()
  return app
}

/** Runs a program of examples/ until it prints its address, or ends. */
export async function runExample(t, file, env = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', file], {
    env: { PATH: process.env.PATH, PORT: '0', ...env }
  })
  t.teardown(() => {
    child.kill('SIGKILL')
  })
  const ended = once(child, 'close')
  let output = ''
  const origin = await new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk
        const [address] = /http:\/\/[^\s/]+:\d+/.exec(output) ?? []
        if (address !== undefined) resolve(address)
      })
    }
    ended.then(() => resolve(undefined))
  })
  return { origin, child, ended, output: () => output }
}
