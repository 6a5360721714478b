// The step of an output gets the models of its nested outputs, and no schema describes those. Most
// steps only pass them on, so any object will do, as long as it tells when it is looked into.
import type { Contract } from '../contracts/contract.js'
import type { Bundle } from '../contracts/schema/bundle.js'
import { isObject } from '../contracts/schema/json-schema.js'
import { copyModel } from '../openapi/examples.js'

const MARKER_KEY = '(model of)'

/** For each stand-in, what to call when it is looked into. */
const standIns = new WeakMap<object, () => void>()

/** What a validator sees in place of a stand-in. */
export const STAND_IN_AS_JSON = { [MARKER_KEY]: true }

/** Takes the place of a nested model in a generated value. */
export function markerOf(key: string): object {
  return { [MARKER_KEY]: key }
}

export function isStandIn(value: unknown): boolean {
  return typeof value === 'object' && value !== null && standIns.has(value)
}

/** For a value that a schema has refused. If it is a stand-in, the real model might have passed. */
export function reportIfStandIn(value: unknown): void {
  standIns.get(value as object)?.()
}

/** Copies a generated value, with an example's model or a stand-in for each marker. */
export function withModels(
  value: unknown,
  nested: Bundle['contracts'],
  onRead: (contract: Contract) => void
): unknown {
  const copy = (item: unknown): unknown => withModels(item, nested, onRead)
  if (Array.isArray(value)) return value.map(copy)
  if (!isObject(value)) return value

  const contract = nested.get(value[MARKER_KEY] as string)?.contract
  if (contract === undefined) {
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copy(item)]))
  }
  const [example] = contract.examples.values()
  return example === undefined ? createStandIn(() => onRead(contract)) : copyModel(example.model)
}

function createStandIn(onRead: () => void): object {
  const standIn = watch({}, onRead, onRead)
  standIns.set(standIn, onRead)
  return standIn
}

/** Tells when a field that a value lacks is read, and when its fields are listed, at any depth. */
export function watch<Value>(
  value: Value,
  onMissing: (name: string) => void,
  onListed: () => void
): Value {
  if (isStandIn(value)) return value
  const isPlain = Array.isArray(value) || (isObject(value) && value.constructor === Object)
  if (!isPlain || Object.isFrozen(value)) return value
  return new Proxy(value as Value & object, {
    get(target, name) {
      if (!(name in target) && !Array.isArray(target)) onMissing(String(name))
      return watch(Reflect.get(target, name), onMissing, onListed)
    },
    ownKeys(target) {
      onListed()
      return Reflect.ownKeys(target)
    }
  })
}
