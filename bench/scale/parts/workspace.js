import { execFileSync, spawn } from 'node:child_process'
import { randomInt } from 'node:crypto'
import {
  chownSync,
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync
} from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { until } from '../until.js'

export const HOST = '127.0.0.1'
const DEBIAN_POSTGRES = '/usr/lib/postgresql'
const STOP_TIMEOUT_MS = 10_000

/** Debian keeps PostgreSQL's server programs, and for most users PgBouncer, off the PATH. */
export function findProgram(name, debianPackage) {
  const versions = existsSync(DEBIAN_POSTGRES)
    ? readdirSync(DEBIAN_POSTGRES).sort((a, b) => b - a)
    : []
  const folders = [
    ...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin'
  ]
  const found = folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
  if (found === undefined) {
    throw new Error(
      `The program ${name} is missing. Put it on the PATH, or on Debian run: apt-get install ${debianPackage}`
    )
  }
  return found
}

/** PostgreSQL and PgBouncer refuse to run as root. */
function serverUser() {
  if (process.getuid() !== 0) return {}
  try {
    const [uid, gid] = ['-u', '-g'].map((flag) =>
      Number(execFileSync('id', [flag, 'postgres'], { stdio: 'pipe' }))
    )
    return { uid, gid }
  } catch {
    throw new Error(
      'As root, the servers run as the user postgres, and there is none. Run this as another user'
    )
  }
}

/** A temporary folder and the processes that work in it. `close` ends and removes them all. */
export class Workspace {
  #user = serverUser()
  #folder = this.#own(mkdtempSync(join(tmpdir(), 'laniakea-scale-')))
  #processes = []
  #ports = new Set()
  #closing

  #own(path) {
    if (this.#user.uid !== undefined) chownSync(path, this.#user.uid, this.#user.gid)
    return path
  }

  path(name) {
    return join(this.#folder, name)
  }

  write(name, text) {
    writeFileSync(this.path(name), text, { mode: 0o600 })
    return this.#own(this.path(name))
  }

  /** Below the range that the system hands out, so that no other program is given it while its server is down. */
  async freePort() {
    while (true) {
      const port = randomInt(20_000, 30_000)
      if (this.#ports.has(port)) continue
      this.#ports.add(port)
      const isFree = await new Promise((resolve, reject) => {
        const server = createServer().on('error', (error) =>
          error.code === 'EADDRINUSE' ? resolve(false) : reject(error)
        )
        server.listen(port, HOST, () => server.close(() => resolve(true)))
      })
      if (isFree) return port
    }
  }

  /** Starts a process with none of the caller's PG variables, which could point it at another server. */
  start(
    name,
    program,
    args,
    { env, stopSignal = 'SIGTERM', spawnOptions = this.#user, ipc = false } = {}
  ) {
    if (this.#closing !== undefined) throw new Error('The run is ending')
    const logPath = this.path(`${name}.log`)
    const log = openSync(logPath, 'a')
    // In a group of its own, it gets no Ctrl-C from the terminal, and is stopped in order.
    const child = spawn(program, args, {
      cwd: this.#folder,
      env: { PATH: process.env.PATH, ...env },
      stdio: ['ignore', log, log, ...(ipc ? ['ipc'] : [])],
      detached: true,
      ...spawnOptions
    })
    closeSync(log)

    let outcome
    const ended = new Promise((resolve) => {
      child
        .on('error', (error) => resolve((outcome = error.message)))
        .on('exit', (code, signal) => resolve((outcome = signal ?? code)))
    })
    const failure = () =>
      new Error(
        `${name} ended with ${outcome}:\n${readFileSync(logPath, 'utf8').trimEnd().split('\n').slice(-15).join('\n')}`
      )
    const started = {
      child,
      assertAlive() {
        if (outcome !== undefined) throw failure()
      },
      async succeeded() {
        if ((await ended) !== 0) throw failure()
      },
      ready: (test) =>
        until(
          `${name} to start`,
          () => {
            started.assertAlive()
            return test().catch(() => false)
          },
          60_000
        ),
      async stop(signal = stopSignal) {
        child.kill(signal)
        const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS)
        await ended
        clearTimeout(timer)
      }
    }
    this.#processes.push(started)
    return started
  }

  close() {
    this.#closing ??= (async () => {
      for (const started of this.#processes.toReversed()) await started.stop()
      rmSync(this.#folder, { recursive: true, force: true, maxRetries: 5 })
    })()
    return this.#closing
  }
}
