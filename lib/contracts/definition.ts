import { NeedsAsync } from '../errors/contracts.js'
import { InvalidDefinition } from '../errors/core.js'
import { assertKnownOptions } from '../versions/options.js'
import type { Version } from '../versions/versions.js'
import type { MapContext } from '../../types/contracts.js'
import { isSchema, normalizeSchema, type NormalizedSchema } from './libraries/normalize.js'
import { readHeaders, readStatus, type ReplyHeader } from './reply-options.js'
import { isSynchronous, type Direction, type Load, type Step } from './step.js'

/**
 * Lets the package's own inputs wrap their validation where they are a whole request part.
 * It gets the value as sent, and returns the model or throws `Refusal`.
 */
export type Intercept = (
  value: unknown,
  read: (value: unknown) => unknown,
  context: MapContext,
  allIssues?: boolean
) => unknown

/** What `.version()` takes. */
export interface DefinitionOptions {
  schema: object | boolean
  map?: Step
  migrate?: Step
  load?: Load
  headers?: unknown
  status?: unknown
}

/** What only the package itself gives to a definition. */
export interface InternalOptions {
  /** The definition that `migrate` starts from. */
  previous?: Definition
  intercept?: Intercept
  /** Marks a definition without a step, which only stands for the output that its schema names. */
  isAlias?: boolean
}

/** What a contract is in one version, and in the versions that fall back to it. */
export interface Definition extends NormalizedSchema {
  readonly version: Version
  /** The schema as the user gave it, in whichever library. */
  readonly source: object | boolean
  /** Its own `map` or `migrate`. */
  readonly step: Step | undefined
  /** Fetches the third argument of `step`. */
  readonly load: Load | undefined
  readonly migratesFrom: Definition | undefined
  /** The definitions whose `step` runs for this version, in the order in which they run. */
  readonly chain: readonly Definition[]
  /** Whether a definition of `chain` has a `load`. */
  readonly loads: boolean
  /** The steps of `chain`, for synchronous use. Those that need a `load` throw. */
  readonly steps: readonly Step[]
  readonly headers: readonly ReplyHeader[]
  /** The status to send, by the status that the handler set. */
  readonly status: ReadonlyMap<number, number>
  readonly intercept: Intercept | undefined
  readonly isAlias: boolean
}

/** The contract that a definition belongs to. */
interface Owner {
  readonly name: string
  readonly direction: Direction
}

const KNOWN_OPTIONS = {
  input: ['schema', 'map', 'migrate', 'load'],
  output: ['schema', 'map', 'migrate', 'load', 'headers', 'status']
}

export function createDefinition(
  owner: Owner,
  version: Version,
  options: DefinitionOptions,
  internal: InternalOptions
): Definition {
  const refuse = (reason: string): never => {
    throw new InvalidDefinition(owner.name, version.name, reason)
  }
  assertKnownOptions(`${owner.name}.version()`, options, KNOWN_OPTIONS[owner.direction])
  if (!isSchema(options.schema)) refuse('it needs a schema')
  const step = readStep(options, refuse)
  const migratesFrom =
    options.migrate === undefined ? undefined : newerDefinition(version, internal.previous, refuse)

  const label = `${owner.name} in version ${version.name}`
  const chain = [...(migratesFrom?.chain ?? [])]
  const steps = [...(migratesFrom?.steps ?? [])]
  const definition: Definition = {
    ...normalizeSchema(options.schema, owner.direction, label),
    version,
    source: options.schema,
    step,
    load: options.load,
    migratesFrom,
    chain,
    loads: options.load !== undefined || migratesFrom?.loads === true,
    steps,
    headers: readHeaders(options.headers, label, refuse),
    status: readStatus(options.status, refuse),
    intercept: internal.intercept,
    isAlias: internal.isAlias ?? false
  }

  if (step !== undefined) {
    // Outputs migrate from newer to older, and inputs from older to newer.
    const position = owner.direction === 'output' ? chain.length : 0
    chain.splice(position, 0, definition)
    steps.splice(position, 0, options.load === undefined ? step : refusingStep(owner))
  }
  return definition
}

function readStep(
  { map, migrate, load }: DefinitionOptions,
  refuse: (reason: string) => never
): Step | undefined {
  if (map !== undefined && migrate !== undefined) refuse('give it map or migrate, not both')
  const step = map ?? migrate
  if (step !== undefined && !isSynchronous(step)) {
    refuse('map and migrate must be synchronous functions')
  }
  if (load !== undefined && typeof load !== 'function') {
    refuse('load must be a function that gets a list of values, and gives one result for each')
  }
  if (load !== undefined && step === undefined) {
    refuse('load needs a map or migrate, which gets its results')
  }
  return step
}

function newerDefinition(
  version: Version,
  previous: Definition | undefined,
  refuse: (reason: string) => never
): Definition {
  if (previous === undefined) refuse('migrate needs a newer definition chained before it')
  if (previous.version.index <= version.index) {
    refuse(
      `migrate must follow a newer definition, but follows ${previous.version.name}. Chain the versions newest first`
    )
  }
  return previous
}

/** Stands for a step that needs a `load`, so that it never runs without its result. */
function refusingStep({ name, direction }: Owner): Step {
  return (_value, context) => {
    throw new NeedsAsync(
      name,
      context.version,
      direction === 'input' ? 'parseAsync' : 'renderAsync'
    )
  }
}
