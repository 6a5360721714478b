import { fork } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { onCleanUp } from './clean-up.js'

/** The absolute form of a path within bench/. */
export const inBench = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url))

export const PROFILES = inBench('dist/profiles')

export function profileFlags(settings, comparison, contender) {
  return settings.profile
    ? [
        '--cpu-prof',
        `--cpu-prof-dir=${PROFILES}`,
        `--cpu-prof-name=${comparison.name}.${contender.name}.cpuprofile`
      ]
    : []
}

/** Starts a script of the harness in a process of its own, which ends when it is disconnected. */
export function startProcess(script, argument, execArgv) {
  const child = fork(inBench(`harness/${script}`), [JSON.stringify(argument)], {
    execArgv,
    env: { ...process.env, NODE_ENV: 'production' }
  })
  const exited = new Promise((resolve) =>
    child.once('exit', (code, signal) => resolve(signal ?? code))
  )
  const receive = () =>
    new Promise((resolve, reject) => {
      child.once('message', resolve)
      exited.then((status) => reject(new Error(`${argument.module} ended early (${status}).`)))
    })
  async function stop() {
    if (child.connected) child.disconnect()
    const timer = setTimeout(() => child.kill('SIGKILL'), 30_000)
    await exited
    clearTimeout(timer)
  }
  onCleanUp(stop)
  return {
    pid: child.pid,
    receive,
    stop,
    ask() {
      // If it cannot be sent the process has ended, which `receive` reports.
      child.send('', () => {})
      return receive()
    }
  }
}
