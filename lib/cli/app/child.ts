// The process in which the app is loaded: see load.ts.
import { once } from 'node:events'
import { inspect } from 'node:util'
import { closeApps, findApp } from './find-app.js'
import { ACTIVITIES, TASKS, type Answer, type Job, type Message } from './tasks.js'
import { importModule, needsTsx } from './typescript.js'

const [job] = (await once(process, 'message')) as [Job]
process.on('disconnect', () => process.exit())

/** What is being done with the app, once it has loaded. */
let activity: string | undefined

const crash = new Promise<never>((_resolve, reject) => process.on('uncaughtException', reject))
const answer = await Promise.race([work(), crash]).catch(explain)
process.channel?.ref()
await send(answer)
await closeApps()
process.exit()

async function work(): Promise<Answer> {
  // While the app loads, the channel must not hide that it has nothing left to wait for.
  process.channel?.unref()
  const app = await findApp(() => importModule(job.file, job.hasTsx))
  process.channel?.ref()

  await onProgress(ACTIVITIES[job.task])
  // The job's options are those of its task: see runInApp.
  return { result: await TASKS[job.task](app, job.options as never, onProgress) }
}

function onProgress(next: string): Promise<void> {
  activity = next
  return send({ activity })
}

function send(laniakea: Message['laniakea']): Promise<void> {
  return new Promise((resolve) => process.send?.({ laniakea }, () => resolve()))
}

function explain(error: unknown): Answer {
  const { code, message } = Object(error) as NodeJS.ErrnoException
  const isOurs = String(code).startsWith('LNK_')
  if (activity !== undefined && !isOurs) {
    return { failure: `the command failed while ${activity}: ${inspect(error)}`, wasLoaded: true }
  }
  if (!job.hasTsx && needsTsx(job.file, error)) {
    const advice =
      'Node cannot run all TypeScript by itself. Install tsx in your project (npm install --save-dev tsx), or name the compiled JavaScript'
    return { failure: `${message}\n${advice}`, needsTsx: true }
  }
  return { failure: isOurs ? message : inspect(error) }
}
