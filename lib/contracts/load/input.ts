import type { MapContext } from '../../../types/contracts.js'
import { toPointer } from '../schema/json-schema.js'
import { Refusal, type Issue } from '../schema/issues.js'
import { runLevel } from './batch.js'
import { Deferred } from './deferred.js'

/** Where a value stands: under `key` in `holder`, which stands at `parent`. */
interface Position {
  readonly holder: Record<string, unknown>
  readonly key: string
  readonly parent: Position | undefined
}

type Level = Map<Deferred, Position>

/**
 * Takes what a reader gave, and runs the steps that wait for a `load`. It goes from the innermost
 * contracts outward, since an outer step gets the models of the inner ones. Gives the model.
 */
export async function loadInput(read: unknown, context: MapContext): Promise<unknown> {
  const root = { value: read }
  const levels = findLevels({ holder: root, key: 'value', parent: undefined })
  for (const level of levels.reverse()) {
    for (const [deferred, position] of level) validateByLibrary(deferred, position)
    await runLevel([...level.keys()], context, (error, deferred) =>
      error instanceof Refusal ? refusalAt(level.get(deferred), error.issues) : error
    )
    for (const [deferred, { holder, key }] of level) holder[key] = deferred.value
  }
  return root.value
}

/**
 * The values that wait, in the order in which they were sent, by how many such values hold them.
 */
function findLevels(root: Position): Level[] {
  const levels: Level[] = []
  // The models of contracts that did not wait are searched too, and those may be cyclic.
  const searched = new Set<object>()

  function search(position: Position, depth: number): void {
    const { holder, key } = position
    let value = holder[key]
    let innerDepth = depth
    // A contract whose whole schema is another contract stands at the same position.
    while (value instanceof Deferred) {
      const level: Level = levels[innerDepth] ?? new Map()
      levels[innerDepth++] = level.set(value, position)
      value = value.value
    }
    if (!isContainer(value) || searched.has(value)) return
    searched.add(value)
    for (const innerKey of Object.keys(value)) {
      if (typeof value[innerKey] !== 'object') continue
      search({ holder: value, key: innerKey, parent: position }, innerDepth)
    }
  }

  search(root, 0)
  return levels
}

/** A reader puts what it picks in plain objects and arrays. */
function isContainer(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return Array.isArray(value) || prototype === Object.prototype || prototype === null
}

function validateByLibrary(deferred: Deferred, position: Position): void {
  // Where a contract's whole schema is another contract, the inner one has given its model by now.
  if (deferred.value instanceof Deferred) deferred.value = deferred.value.value

  const fillsDefaults = deferred.fillsDefaults && deferred.contract.fillsDefaults
  const result = deferred.definition.validate?.(deferred.value, fillsDefaults)
  if (result === undefined) return
  if (result.issues !== undefined) throw refusalAt(position, result.issues)
  deferred.value = result.value
}

/** `issues` name paths in the value at `position`. The refusal names them from the root. */
function refusalAt(position: Position | undefined, issues: readonly Issue[]): Refusal {
  const path: string[] = []
  for (let step = position; step?.parent !== undefined; step = step.parent) path.unshift(step.key)
  const prefix = toPointer(path)
  return new Refusal(
    issues.map((issue) => ({ ...issue, instancePath: prefix + issue.instancePath }))
  )
}
