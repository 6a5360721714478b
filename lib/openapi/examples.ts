import type { Contract, Example } from '../contracts/contract.js'
import { parse, render, type Conversion } from '../contracts/convert.js'
import { schemaOf } from '../contracts/handle.js'
import { isObject, setField } from '../contracts/schema/json-schema.js'
import type { Route, Runtime } from '../http/runtime.js'
import type { Version } from '../versions/versions.js'
import type { RouteView } from './route-view.js'

/** Gives a contract's examples as OpenAPI has them, or nothing if there is none to show. */
export type Examples = (contract: Contract) => Record<string, { value: unknown }> | undefined

/** The examples of one version, as wire values. Each contract's are worked out once. */
export function examplesIn(
  runtime: Runtime,
  version: Version,
  views: readonly RouteView[]
): Examples {
  const { compiler } = runtime.api
  const known = new Map<Contract, ReturnType<Examples>>()

  const shared = sharedByAny(views.map(({ route }) => route))

  return (contract) => {
    if (!known.has(contract)) {
      const site = { owner: contract.name, shared }
      known.set(
        contract,
        wireExamples(contract, { compiler, schema: schemaOf(contract), version, site })
      )
    }
    return known.get(contract)
  }
}

/** A contract does not know its scope, so it gets the shared schemas of any route. */
export function sharedByAny(routes: readonly Route[]): Route['shared'] {
  const lookups = [...new Set(routes.map(({ shared }) => shared))]
  return (id) => lookups.map((shared) => shared(id)).find((schema) => schema !== undefined)
}

function wireExamples(contract: Contract, conversion: Conversion): ReturnType<Examples> {
  const entries: Array<[string, { value: unknown }]> = []
  for (const example of contract.examples.values()) {
    const value = wireValueOf(contract, example, conversion)
    // Tools would take a field named $ref for a reference, even in an example.
    if (value === undefined || JSON.stringify(value).includes('"$ref":')) continue
    entries.push([example.name, { value }])
  }
  return entries.length === 0 ? undefined : Object.fromEntries(entries)
}

function wireValueOf(contract: Contract, example: Example, conversion: Conversion): unknown {
  const { version } = conversion
  if (example.sent.has(version)) return example.sent.get(version)
  try {
    if (contract.direction === 'output') return render(conversion, copyModel(example.model))
    // A version without a definition of its own is sent what the version that it follows is.
    const inherited = example.sent.get(contract.definitions.get(version).version)
    if (inherited !== undefined) parse(conversion, inherited)
    return inherited
  } catch {
    // The version loads, which a document cannot wait for, or the example is wrong, which is for
    // `laniakea check` to report.
    return undefined
  }
}

/**
 * Copies the arrays and plain objects of an example's model. A step may change what it is given,
 * and the next version must get the model as it was declared.
 */
export function copyModel(model: unknown, copies = new Map<unknown, object>()): unknown {
  const isPlain = isObject(model) && Object.getPrototypeOf(model) === Object.prototype
  if (!isPlain && !Array.isArray(model)) return model
  // A model may refer to itself.
  const known = copies.get(model)
  if (known !== undefined) return known

  const copy = Array.isArray(model) ? [] : {}
  copies.set(model, copy)
  for (const [key, member] of Object.entries(model)) setField(copy, key, copyModel(member, copies))
  return copy
}
