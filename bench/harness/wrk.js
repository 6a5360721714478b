import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { onLoadCore } from './cores.js'
import { inBench } from './process.js'

export const CONNECTIONS = 16

/** Repeats one request for some seconds. A single failed request fails the run. */
export async function load(origin, { path, method = 'GET', headers = {}, body }, seconds) {
  const running = promisify(execFile)(
    ...onLoadCore('wrk', [
      '--threads=1',
      `--connections=${CONNECTIONS}`,
      `--duration=${Math.ceil(seconds)}`,
      '--timeout=30',
      `--script=${inBench('harness/wrk.lua')}`,
      ...Object.entries(headers).map(([name, value]) => `--header=${name}: ${value}`),
      origin + path,
      '--',
      method,
      ...(body === undefined ? [] : [body])
    ]),
    { timeout: (seconds + 30) * 1000 }
  )
  // wrk takes whole seconds only, but also reports when it is interrupted.
  const timer = Number.isInteger(seconds)
    ? undefined
    : setTimeout(() => running.child.kill('SIGINT'), seconds * 1000)
  const { stdout } = await running
    .finally(() => clearTimeout(timer))
    .catch((error) => {
      throw ['ENOENT', 127].includes(error.code)
        ? new Error(
            'The load comes from wrk, which is not installed. On Debian: apt-get install wrk'
          )
        : error
    })
  const result = JSON.parse(stdout.slice(stdout.lastIndexOf('{')))
  if (result.failures > 0) {
    throw new Error(`${result.failures} requests for ${path} failed under load.`)
  }
  return result
}
