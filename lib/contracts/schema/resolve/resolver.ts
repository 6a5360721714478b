import type { Version, Versions } from '../../../versions/versions.js'
import type { Direction } from '../../contract.js'
import type { WarnOfTransform } from '../../libraries/transforms.js'
import { memoize } from '../graph.js'
import type { JsonSchema } from '../json-schema.js'
import type { ResolvedSchema } from '../resolved.js'
import { ResolveChecks } from './checks.js'
import { Resolution, type ResolverState } from './resolution.js'
import { createGrouping, type SchemaGroup, type SharedSchemas } from './shared-schemas.js'
import { Variants, type Viewpoint } from './variants.js'

export interface ResolveOptions extends Viewpoint {
  /** What errors call the schema. */
  readonly owner: string
}

/**
 * Resolves the inputs or the outputs of one API. It gives the same object for a schema wherever
 * the result is the same, so whatever is made from that object is made once.
 */
export class Resolver {
  readonly #state: ResolverState
  readonly #groupOf = createGrouping()
  readonly #viewpointsOf = memoize((_group: SchemaGroup): Viewpoint[] => [])

  constructor(versions: Versions, direction: Direction, warnOfTransform: WarnOfTransform) {
    const checks = new ResolveChecks(warnOfTransform)
    this.#state = { versions, direction, variants: new Variants(), checks }
  }

  /** If this throws, the resolver holds unfinished schemas and must not be used again. */
  resolve(schema: JsonSchema, options: ResolveOptions): ResolvedSchema {
    if (typeof schema === 'boolean') return schema
    const viewpoint = this.#viewpoint(options.version, options.shared, options.isForReading)
    return new Resolution(this.#state, viewpoint).run(schema, options.owner)
  }

  /** Equal viewpoints are one object, since variants remember which ones they serve. */
  #viewpoint(version: Version, shared: SharedSchemas, isForReading: boolean): Viewpoint {
    const group = this.#groupOf(shared)
    const known = this.#viewpointsOf(group)
    // Each version has two places in the list: one for documents and replies, and one for reading.
    const index = version.index * 2 + Number(isForReading)
    return (known[index] ??= { version, shared: group.find, isForReading })
  }
}
