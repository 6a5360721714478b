// The process in which the app is loaded: see load.ts.
import { once } from 'node:events'
import { inspect } from 'node:util'
import { closeApps, findApp } from './find-app.js'
import { TASKS, type Answer, type Job, type Message } from './tasks.js'
import { importModule, needsTsx } from './typescript.js'

const [job] = (await once(process, 'message')) as [Job]
process.on('disconnect', () => process.exit())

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

  const onProgress = (activity: string): Promise<void> => send({ activity })
  await onProgress('describing its versions and running their examples')
  // The job's options are those of its task: see runInApp.
  return { result: await TASKS[job.task](app, job.options as never, onProgress) }
}

function send(laniakea: Message['laniakea']): Promise<void> {
  return new Promise((resolve) => process.send?.({ laniakea }, () => resolve()))
}

function explain(error: unknown): Answer {
  const { code, message } = Object(error) as NodeJS.ErrnoException
  if (!job.hasTsx && needsTsx(job.file, error)) {
    const advice =
      'Node cannot run all TypeScript by itself. Install tsx in your project (npm install --save-dev tsx), or name the compiled JavaScript'
    return { failure: `${message}\n${advice}`, needsTsx: true }
  }
  return { failure: String(code).startsWith('LNK_') ? message : inspect(error) }
}
