import { fork } from 'node:child_process'
import { statSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { AppNotLoaded } from '../errors/lock.js'
import type { ApiSnapshot, SnapshotOptions } from '../lock/snapshot.js'
import { findTsx } from './typescript.js'

export interface Job {
  file: string
  hasTsx: boolean
  options: SnapshotOptions
}

/** Under a key of its own, since the app may send messages too. */
export interface Answer {
  laniakea: { apis: ApiSnapshot[] } | { failure: string }
}

const CHILD = fileURLToPath(new URL(`./child${extname(import.meta.url)}`, import.meta.url))
const CLOSE_TIMEOUT = 5000

/**
 * Loads the app in a process of its own. Loggers write straight to the file descriptors, so only there can their
 * output be kept apart from ours; and only there can an app be ended whatever it leaves open.
 */
export async function loadApp(
  { app, timeout }: { app: string; timeout: number },
  options: SnapshotOptions,
  log: { write(text: string): unknown }
): Promise<ApiSnapshot[]> {
  const file = resolve(app)
  const flaw = flawOf(file)
  if (flaw !== undefined) throw new AppNotLoaded(app, flaw)

  const tsx = findTsx(file)
  const child = fork(CHILD, {
    execArgv: [...process.execArgv, ...(tsx === undefined ? [] : ['--import', tsx])],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc']
  })
  const streams = [child.stdout!, child.stderr!]
  for (const stream of streams) stream.setEncoding('utf8').on('data', (text) => log.write(text))
  child.send({ file, hasTsx: tsx !== undefined, options } satisfies Job)

  let answer: Answer['laniakea'] | undefined
  let timer = setTimeout(() => {
    answer = {
      failure: `it gave no ready app within ${timeout} s. Export the app, or allow it more time with --timeout`
    }
    child.kill('SIGKILL')
  }, timeout * 1000)
  child.on('message', (message: Partial<Answer> | null) => {
    if (message?.laniakea === undefined || answer !== undefined) return
    answer = message.laniakea
    clearTimeout(timer)
    timer = setTimeout(
      () => {
        log.write('laniakea: The app did not close in time, and was ended.\n')
        child.kill('SIGKILL')
      },
      Math.min(CLOSE_TIMEOUT, timeout * 1000)
    )
  })

  const ending = await new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message))
    child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`))
    child.on('exit', () => {
      clearTimeout(timer)
      // A process that the app started can hold the pipes open for ever.
      timer = setTimeout(() => streams.forEach((stream) => stream.destroy()), 500)
    })
  })
  clearTimeout(timer)
  if (answer !== undefined && 'apis' in answer) return answer.apis
  throw new AppNotLoaded(
    app,
    answer?.failure ?? `it ended its process (${ending}) before it was ready`
  )
}

function flawOf(file: string): string | undefined {
  try {
    return statSync(file).isFile()
      ? undefined
      : 'it is not a file. Name the module that exports the app'
  } catch {
    return 'there is no such file'
  }
}
