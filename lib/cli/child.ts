// The process in which the app is loaded: see load.ts.
import { once } from 'node:events'
import { inspect } from 'node:util'
import { snapshotOf } from '../lock/snapshot.js'
import { closeApps, findApp } from './find-app.js'
import type { Answer, Job } from './load.js'
import { callsForTsx, importModule } from './typescript.js'

const [{ file, hasTsx, options }] = (await once(process, 'message')) as [Job]
process.on('disconnect', () => process.exit())
// Otherwise the channel would hide that the app has nothing left to do.
process.channel!.unref()

const crashed = new Promise<never>((_resolve, reject) => process.on('uncaughtException', reject))
let laniakea: Answer['laniakea']
try {
  laniakea = {
    apis: snapshotOf(
      await Promise.race([findApp(() => importModule(file, hasTsx)), crashed]),
      options
    )
  }
} catch (error) {
  laniakea = { failure: explain(error) }
}
process.channel?.ref()
await new Promise((resolve) => process.send!({ laniakea } satisfies Answer, resolve))
await closeApps()
process.exit()

function explain(error: unknown): string {
  const { code, message } = Object(error) as NodeJS.ErrnoException
  if (!hasTsx && callsForTsx(file, error)) {
    return `${message}\nNode cannot run all TypeScript by itself. Install tsx in your project (npm install --save-dev tsx), or name the compiled JavaScript`
  }
  return String(code).startsWith('LNK_') ? message : inspect(error)
}
