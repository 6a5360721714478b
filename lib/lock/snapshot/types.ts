// A snapshot is plain JSON, so that it can leave the process in which the app was loaded.
import type { OpenApiDocument } from '../../../types/openapi.js'
import type { Direction } from '../../contracts/contract.js'
import type { Finding } from '../compare/findings.js'
import type { LockedOptions } from '../file/format.js'

export interface ApiSnapshot {
  /** The prefix of its scope, and `#2` for the second API with that prefix. */
  id: string
  /** Of all versions, oldest first. */
  names: string[]
  aliases: Array<[alias: string, version: string]>
  /** The ways in which a request can name its version. */
  select: string[]
  /** How many segments of a path come before the version. Absent if the path names none. */
  depth?: number
  /** All but the retired ones. */
  versions: VersionSnapshot[]
}

export interface VersionSnapshot {
  name: string
  draft: boolean
  /** Whether it serves the requests that name no version. */
  isDefault: boolean
  /** From when it answers 410. */
  sunset?: string
  options: LockedOptions
  /** By token: `output Product`. */
  origins: Record<string, Origin>
  /** Absent where the examples were not run. */
  examples?: ExampleResult[]
  /** The versioned routes that the document leaves out. */
  hiddenRoutes: string[]
  document: OpenApiDocument
}

/** Where a version gets its definition of a token from. */
export interface Origin {
  servedBy: string
  /** All the versions that define the token. */
  definedIn: string[]
}

/** One example in one version. */
export interface ExampleResult {
  token: string
  name: string
  direction: Direction
  /** What the version gives for an output's model, or sends for an input's. */
  wire?: unknown
  /** Why the model could not be rendered, or how what is sent misses the model. */
  failures: Finding[]
}
