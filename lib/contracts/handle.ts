import { TOKEN } from '../versions/token.js'
import type { Version } from '../versions/versions.js'
import type { ConvertOptions } from '../../types/contracts.js'
import type { Compiler } from './compiler.js'
import type { Contract, Definition, DefinitionOptions } from './contract.js'
import { liveVersion, parse, parseAsync, render, renderAsync, type Conversion } from './convert.js'
import { standalone } from './schema/bundle.js'
import type { SchemaObject } from './schema/json-schema.js'

const TYPEBOX_KIND = Symbol.for('TypeBox.Kind')

const CONVERTERS = {
  input: Object.entries({ parse, parseAsync }),
  output: Object.entries({ render, renderAsync })
}

/** The schema that stands for a contract. */
export function schemaOf(contract: Contract): SchemaObject {
  const name = contract.name.replace(/\W+/g, '_')
  return {
    [TYPEBOX_KIND]: 'Unsafe',
    [TOKEN]: () => contract,
    // app.addSchema() keeps a copy without symbols. A function survives that copy, and validators
    // ignore it under $defs.
    $defs: { contract: () => contract },
    // Without the plugin, Fastify cannot resolve this reference. So the app fails at boot, with
    // this advice, and never serves a raw model.
    $ref: `await-the-registration-of-fastify-laniakea-before-declaring-routes-that-use-${name}`
  }
}

/** Makes what users hold for a contract: its schema, with methods that are not enumerable. */
export function createHandle(contract: Contract, compiler: Compiler): SchemaObject {
  const { name, direction, versions } = contract
  const schema = schemaOf(contract)
  const site = { owner: name }
  const converters = CONVERTERS[direction]

  /** What `request.resolve(contract)` gives. */
  contract.provide = (version: Version, request: unknown) => {
    const conversion = { compiler, schema, site, version, request } as Conversion
    const inVersion: Record<string, unknown> = {
      get schema() {
        return structuredClone(standalone(compiler.bundle(schema, version, direction, site)))
      }
    }
    for (const [method, convert] of converters) {
      inVersion[method] = (value: unknown) => convert(conversion, value)
    }
    return inVersion
  }

  contract.convertAsync = (version, value, callerSite) => {
    const convert = direction === 'input' ? parseAsync : renderAsync
    return convert({ compiler, schema, site: callerSite, version }, value)
  }

  function conversionFor(versionName: string, options: ConvertOptions | undefined): Conversion {
    const verb = direction === 'input' ? 'parse' : 'render'
    const version = liveVersion(versions, versionName, name, verb)
    return { compiler, schema, site, version, request: options?.request }
  }

  const conversionMethods =
    direction === 'input'
      ? {
          parse: (version: string, value: unknown, options?: ConvertOptions) =>
            parse(conversionFor(version, options), value),
          parseAsync: async (version: string, value: unknown, options?: ConvertOptions) =>
            parseAsync(conversionFor(version, options), value)
        }
      : {
          render: (version: string, model: unknown, options?: ConvertOptions) =>
            render(conversionFor(version, options), model),
          renderAsync: async (version: string, model: unknown, options?: ConvertOptions) =>
            renderAsync(conversionFor(version, options), model)
        }

  // Each `.version()` gives a new handle that remembers its definition. A `migrate` chained on it
  // then starts from the definition that its types were checked against.
  function handleAfter(previous: Definition | undefined): SchemaObject {
    const handle = { ...schema }
    const methods = {
      ...conversionMethods,
      version: (version: string, options: DefinitionOptions) =>
        handleAfter(contract.define(version, options, { previous })),
      example(exampleName: string, model: unknown, sent?: unknown) {
        contract.addExample(exampleName, model, sent)
        return handle
      }
    }
    for (const [method, value] of Object.entries(methods)) {
      Object.defineProperty(handle, method, { value })
    }
    return handle
  }
  return handleAfter(undefined)
}
