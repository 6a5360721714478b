import { InvalidInput } from '../errors/contracts.js'
import { RetiredVersion } from '../errors/lifecycle.js'
import { TOKEN } from '../versions/token.js'
import type { Version } from '../versions/versions.js'
import type { MapContext } from '../../types/contracts.js'
import { standalone } from './schema/bundle.js'
import type { Compiler } from './compiler.js'
import type { Contract, Definition, DefinitionOptions } from './contract.js'
import type { SchemaObject } from './schema/json-schema.js'
import { copyData } from './read/reader.js'
import { Refusal } from './schema/validator.js'

const TYPEBOX_KIND = Symbol.for('TypeBox.Kind')

/** Makes the schema that users hold for a contract, and lets `request.resolve` give the contract's view of a version. */
export function createHandle(contract: Contract, compiler: Compiler): SchemaObject {
  const { name, direction, versions } = contract
  const site = { owner: name }
  const method = direction === 'input' ? 'parse' : 'render'
  const schema = {
    [TYPEBOX_KIND]: 'Unsafe',
    [TOKEN]: () => contract,
    // app.addSchema() keeps a copy without symbols. A function survives that, and no validator minds one under $defs.
    $defs: { contract: () => contract },
    // Without the plugin Fastify cannot compile this reference, so the app fails at boot and never serves a raw model.
    $ref: `await-the-registration-of-fastify-laniakea-before-declaring-routes-that-use-${name.replace(/\W+/g, '_')}`
  }

  function convert(version: Version, value: unknown, request?: unknown): unknown {
    const context = { version: version.name, request } as MapContext
    if (direction === 'output') {
      return JSON.parse(compiler.writer(schema, version, site)(value, context))
    }
    try {
      return compiler.reader(schema, version, site).read(copyData(value), context, false)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      throw Object.assign(new InvalidInput(name, version.name, error.message), {
        validation: error.issues
      })
    }
  }

  /** With its definitions deleted, a retired version would fall back to the shape of another. */
  function liveVersion(versionName: string): Version {
    const version = versions.get(versionName, `${name}.${method}()`)
    if (version.retired) throw new RetiredVersion(version.name, `${name} cannot ${method} it`)
    return version
  }

  contract.provide = (version, request) => ({
    get schema() {
      return structuredClone(standalone(compiler.bundle(schema, version, direction, site)))
    },
    [method]: (value: unknown) => convert(version, value, request)
  })

  // Each link of a chain remembers its definition, so that `migrate` starts from the one that its types were checked against.
  function link(previous?: Definition): SchemaObject {
    return Object.defineProperties(
      { ...schema },
      {
        version: {
          value: (version: string, options: DefinitionOptions) =>
            link(contract.define(version, options, { previous }))
        },
        [method]: {
          value: (version: string, value: unknown) => convert(liveVersion(version), value)
        }
      }
    )
  }
  return link()
}
