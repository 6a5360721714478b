import { InvalidInput, NeedsAsync } from '../errors/contracts.js'
import { RetiredVersion } from '../errors/lifecycle.js'
import type { Version, Versions } from '../versions/versions.js'
import type { MapContext } from '../../types/contracts.js'
import type { Compiler, Site } from './compiler.js'
import { loadInput } from './load/input.js'
import { loadOutput } from './load/output.js'
import { copyData } from './read/depth.js'
import type { JsonSchema } from './schema/json-schema.js'
import { Refusal } from './schema/issues.js'

/** A schema in one version, to be applied outside the validation and serialization of a route. */
export interface Conversion {
  readonly compiler: Compiler
  readonly schema: JsonSchema
  readonly version: Version
  readonly site: Site
  readonly request?: MapContext['request']
}

/** Gives the wire value of a model. */
export function render(conversion: Conversion, model: unknown): unknown {
  const { compiler, schema, version, site } = conversion
  const writer = compiler.writer(schema, version, site)
  if (writer.loads) throw new NeedsAsync(site.owner, version.name, 'renderAsync')
  return JSON.parse(writer(model, contextOf(conversion)))
}

export async function renderAsync(conversion: Conversion, model: unknown): Promise<unknown> {
  const { compiler, schema, version, site } = conversion
  const writer = compiler.writer(schema, version, site)
  const context = contextOf(conversion)
  return JSON.parse(writer(await loadOutput(writer, model, context), context))
}

/** Validates a wire value, which stays as it is, and gives its model. */
export function parse(conversion: Conversion, value: unknown): unknown {
  const { compiler, schema, version, site } = conversion
  const reader = compiler.reader(schema, version, site)
  if (reader.loads) {
    throw new NeedsAsync(site.owner, version.name, 'parseAsync')
  }
  try {
    return reader.read(copyData(value), contextOf(conversion), false)
  } catch (error) {
    throw toInvalidInput(error, conversion)
  }
}

export async function parseAsync(conversion: Conversion, value: unknown): Promise<unknown> {
  const { compiler, schema, version, site } = conversion
  const reader = compiler.reader(schema, version, site)
  const context = contextOf(conversion)
  try {
    const read = reader.read(copyData(value), context, false)
    return reader.loads ? await loadInput(read, context) : read
  } catch (error) {
    throw toInvalidInput(error, conversion)
  }
}

/**
 * The version that a caller of `render` or `parse` names. A retired one is refused: with its
 * definitions deleted, it would fall back to the shape of another.
 */
export function liveVersion(
  versions: Versions,
  name: string,
  owner: string,
  method: string
): Version {
  const version = versions.get(name, `${owner}.${method}()`)
  if (version.retired) throw new RetiredVersion(version.name, `${owner} cannot ${method} it`)
  return version
}

function contextOf({ version, request }: Conversion): MapContext {
  return { version: version.name, request }
}

function toInvalidInput(error: unknown, { site, version }: Conversion): unknown {
  if (!(error instanceof Refusal)) return error
  const invalid = new InvalidInput(site.owner, version.name, error.message)
  return Object.assign(invalid, { validation: error.issues })
}
