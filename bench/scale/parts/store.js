import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { resolve } from 'node:path'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { HOST } from './workspace.js'

const ROOT = fileURLToPath(new URL('../../..', import.meta.url))
const ARGUMENTS = [
  '--expose-gc',
  '--import',
  'tsx',
  '--import',
  new URL('probe.js', import.meta.url).href,
  'examples/store/server.ts'
]
const TIMEOUT_MS = 20_000

/** Runs the example store from source, in a process of its own. */
export async function startStore(workspace, name, { url, readUrl, prepare }) {
  const port = await workspace.freePort()
  const started = workspace.start(name, process.execPath, ARGUMENTS, {
    env: {
      HOST,
      PORT: port,
      DATABASE_URL: url,
      DATABASE_READ_URL: readUrl,
      DATABASE_PREPARE: prepare,
      STORE_DATA: process.env.STORE_DATA && resolve(process.env.STORE_DATA),
      LOG_LEVEL: 'silent',
      PGAPPNAME: name
    },
    spawnOptions: { cwd: ROOT },
    stopSignal: 'SIGKILL',
    ipc: true
  })
  const agent = new Agent({ keepAlive: true })

  /** Rejects unless a whole reply comes in time. */
  async function send(path, { body, method = body === undefined ? 'GET' : 'POST', headers } = {}) {
    const type = body === undefined ? {} : { 'content-type': 'application/json' }
    const response = await new Promise((resolve, reject) => {
      const outgoing = request(
        {
          host: HOST,
          port,
          path,
          method,
          agent,
          timeout: TIMEOUT_MS,
          headers: { ...type, ...headers }
        },
        resolve
      )
      outgoing
        .on('error', reject)
        .on('timeout', () =>
          outgoing.destroy(new Error(`No reply to ${method} ${path} in ${TIMEOUT_MS / 1000} s`))
        )
      outgoing.end(JSON.stringify(body))
    })
    return { status: response.statusCode, headers: response.headers, text: await text(response) }
  }

  await started.ready(() => send('/health'))
  return {
    name,
    port,
    send,
    assertAlive: started.assertAlive,
    stop: started.stop,
    closeIdleSockets: () => agent.destroy(),

    /** The body of a reply that must be a success. */
    async json(path, options) {
      const reply = await send(path, options)
      if (reply.status >= 300) throw new Error(`${path} gave ${reply.status}: ${reply.text}`)
      return JSON.parse(reply.text)
    },

    /** Puts a question to probe.js. */
    async ask(question) {
      started.assertAlive()
      started.child.send(question)
      const [answer] = await once(started.child, 'message', {
        signal: AbortSignal.timeout(TIMEOUT_MS)
      })
      return answer
    }
  }
}
