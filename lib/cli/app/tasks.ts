// What the command can ask of the app's process. Options and results are plain JSON.
import type { FastifyInstance } from 'fastify'
import type { OpenApiDocument } from '../../../types/openapi.js'
import { requireApis } from '../../lock/snapshot/apis.js'
import {
  snapshotOf,
  snapshotWithExamples,
  type LockedValues
} from '../../lock/snapshot/snapshot.js'
import { docsOptionsOf } from '../../openapi/options.js'
import type { VerifyOptions } from '../../verify/report.js'

/** Says what the task is about to do. */
type OnProgress = (activity: string) => Promise<void>

export const TASKS = {
  /** The same documents as the docs plugin serves, if the app has it. */
  async documents(app: FastifyInstance, { unversioned }: { unversioned?: boolean }) {
    return requireApis(app).map(({ id, scope, runtime }) => {
      const options = { ...docsOptionsOf(scope), unversioned }
      const documents: OpenApiDocument[] = runtime.api.versions.live.map(({ name }) =>
        scope.laniakea.openapi(name, options)
      )
      return { id, documents }
    })
  },

  /** With `locked`, the examples are run too. */
  async snapshot(app: FastifyInstance, { locked }: { locked?: LockedValues }) {
    return locked === undefined ? snapshotOf(app) : snapshotWithExamples(app, locked)
  },

  async verify(app: FastifyInstance, options: VerifyOptions, onProgress: OnProgress) {
    // It imports fast-check, which the other commands must do without.
    const { verifyApp } = await import('../../verify/verify.js')
    return verifyApp(app, options, (contract) => onProgress(`verifying ${contract}`))
  }
}

export type TaskName = keyof typeof TASKS

/** What an error says was going on, until the task reports progress of its own. */
export const ACTIVITIES: Record<TaskName, string> = {
  documents: 'building its documents',
  snapshot: 'describing its versions and running their examples',
  verify: 'preparing to verify it'
}

export type TaskOptions<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[1]
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>

export interface Job {
  readonly file: string
  readonly hasTsx: boolean
  readonly task: TaskName
  readonly options: unknown
}

export type Answer =
  { result: unknown } | { failure: string; needsTsx?: boolean; wasLoaded?: boolean }

/** Under a key of its own, since the app may send messages too. */
export interface Message {
  readonly laniakea: Answer | { activity: string }
}
