import type { OpenApiDocument } from '../../../types/openapi.js'

export const DEFAULT_LOCK = 'laniakea.lock.json'

/** Every later release must open every earlier format: see the fixtures in test/lock. */
export const LOCK_FORMAT = 1

export interface Lock {
  lockFormat: number
  versions: LockedVersion[]
}

export interface LockedVersion {
  api: string
  version: string
  default: boolean
  sunset?: string
  select: string[]
  aliases?: string[]
  options?: LockedOptions
  /** By token, the version whose definition serves this one. */
  definitions: Record<string, string>
  examples?: LockedExamples
  document: OpenApiDocument
}

/** The plugin's options in one version. One that has its default value is absent. */
export interface LockedOptions {
  compat?: true
  validation?: { status: number; issues: string }
  /** A path, or `a function`. */
  publicPrefix?: string
  reportVersions?: true
  stripVersion?: true
}

/** Wire values, by token and then by the name of the example. */
export type LockedExamples = Record<string, Record<string, unknown>>
