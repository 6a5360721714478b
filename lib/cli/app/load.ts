import { fork, type ChildProcess } from 'node:child_process'
import { statSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { AppNotLoaded, CommandFailed } from '../../errors/lock.js'
import type { Lock } from '../../lock/file/format.js'
import type { ApiSnapshot } from '../../lock/snapshot/types.js'
import type { Writer } from '../terminal.js'
import type { Answer, Job, Message, TaskName, TaskOptions, TaskResult } from './tasks.js'
import { findTsx, isTypeScript } from './typescript.js'

interface AppModule {
  readonly app: string
  /** In seconds. */
  readonly timeout: number
}

const CHILD = fileURLToPath(new URL(`./child${extname(import.meta.url)}`, import.meta.url))
const CLOSE_TIMEOUT_MS = 5000
const PIPE_TIMEOUT_MS = 500

/** Describes the app's versions, with their examples, for a comparison with a lock. */
export function snapshotApp(module: AppModule, lock: Lock, log: Writer): Promise<ApiSnapshot[]> {
  const locked = lock.versions.map(({ api, version, examples }) => ({ api, version, examples }))
  return runInApp(module, 'snapshot', { locked }, log)
}

/**
 * Loads the app in a process of its own, and runs a task there. Loggers write straight to the file
 * descriptors, so only this keeps their output apart from ours. It also lets us end an app whatever
 * it leaves open.
 */
export async function runInApp<Name extends TaskName>(
  { app, timeout }: AppModule,
  task: Name,
  options: TaskOptions<Name>,
  log: Writer
): Promise<TaskResult<Name>> {
  const file = resolve(app)
  assertIsFile(app, file)

  function attempt(tsx: string | undefined): Promise<Answer> {
    const child = startChild(tsx, log)
    child.send({ file, hasTsx: tsx !== undefined, task, options } satisfies Job)
    return awaitAnswer(child, timeout, log)
  }

  const tsx = findTsx(file)
  let answer = await attempt(isTypeScript(file) ? tsx : undefined)
  // A JavaScript module may turn out to load TypeScript, as with @fastify/autoload.
  if ('failure' in answer && answer.needsTsx && tsx !== undefined) answer = await attempt(tsx)
  if (!('failure' in answer)) return answer.result as TaskResult<Name>
  if (answer.wasLoaded) throw new CommandFailed(app, answer.failure)
  throw new AppNotLoaded(app, answer.failure)
}

function assertIsFile(app: string, file: string): void {
  let isFile: boolean
  try {
    isFile = statSync(file).isFile()
  } catch {
    throw new AppNotLoaded(app, 'there is no such file')
  }
  if (!isFile) throw new AppNotLoaded(app, 'it is not a file. Name the module that exports the app')
}

function startChild(tsx: string | undefined, log: Writer): ChildProcess {
  const execArgv = [...process.execArgv]
  const env = { ...process.env }
  if (tsx !== undefined) {
    execArgv.push('--import', tsx)
    // @fastify/autoload does not notice a tsx that comes by --import.
    env.FASTIFY_AUTOLOAD_TYPESCRIPT ??= '1'
  }

  const child = fork(CHILD, { execArgv, env, stdio: ['ignore', 'pipe', 'pipe', 'ipc'] })
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text) => log.write(text))
  }
  return child
}

/** Resolves once the child has ended. It is ended by force if any one stage takes too long. */
async function awaitAnswer(child: ChildProcess, timeout: number, log: Writer): Promise<Answer> {
  let answer: Answer | undefined
  let activity: string | undefined
  let timer: NodeJS.Timeout | undefined

  function setDeadline(milliseconds: number, onExpiry: () => void): void {
    clearTimeout(timer)
    timer = setTimeout(onExpiry, milliseconds)
  }

  function giveUp(): void {
    const failure =
      activity === undefined
        ? `it gave no ready app within ${timeout} s. Export the app, or allow it more time with --timeout`
        : `it spent more than ${timeout} s ${activity}. Allow it more time with --timeout`
    answer = { failure, wasLoaded: activity !== undefined }
    child.kill('SIGKILL')
  }

  function stopClosing(): void {
    log.write('laniakea: The app did not close in time, and was ended.\n')
    child.kill('SIGKILL')
  }

  setDeadline(timeout * 1000, giveUp)
  child.on('message', (message: Partial<Message> | null) => {
    const content = message?.laniakea
    if (content === undefined || answer !== undefined) return
    if ('activity' in content) {
      activity = content.activity
      setDeadline(timeout * 1000, giveUp)
    } else {
      answer = content
      setDeadline(Math.min(CLOSE_TIMEOUT_MS, timeout * 1000), stopClosing)
    }
  })
  // A process that the app started can hold the pipes open for ever.
  child.on('exit', () =>
    setDeadline(PIPE_TIMEOUT_MS, () => {
      child.stdout?.destroy()
      child.stderr?.destroy()
    })
  )

  const ending = await new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message))
    child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`))
  })
  clearTimeout(timer)
  const wasLoaded = activity !== undefined
  const when = wasLoaded ? `while ${activity}` : 'before it was ready'
  return answer ?? { failure: `it ended its process (${ending}) ${when}`, wasLoaded }
}
