import type { LockedExamples } from '../../file/format.js'
import type { ExampleResult } from '../../snapshot/types.js'
import { finding, within, type Finding } from '../findings.js'
import { findMismatches } from '../mismatches.js'

export function compareExamples(
  locked: LockedExamples = {},
  results: readonly ExampleResult[] | undefined
): Finding[] {
  // The examples were not run.
  if (results === undefined) return []

  const before: Record<string, { wire: unknown }> = {}
  for (const [token, byName] of Object.entries(locked)) {
    for (const [name, wire] of Object.entries(byName)) before[locationOf(token, name)] = { wire }
  }
  const after = Object.fromEntries(results.map((one) => [locationOf(one.token, one.name), one]))

  return Object.keys({ ...before, ...after }).flatMap((location) =>
    within({ location }, compareExample(before[location], after[location]))
  )
}

/** The examples that fail by themselves, whatever is locked. */
export function failuresOf(results: readonly ExampleResult[] = []): Finding[] {
  return results.flatMap(({ token, name, failures }) =>
    within({ location: locationOf(token, name) }, failures)
  )
}

function locationOf(token: string, name: string): string {
  return `${token}, example ${name}`
}

function compareExample(
  locked: { wire: unknown } | undefined,
  result: ExampleResult | undefined
): Finding[] {
  if (result === undefined) {
    return [finding('warning', 'example', 'was removed, so its values are no longer checked')]
  }
  if (result.failures.length > 0) return result.failures
  if (locked === undefined) return [finding('compatible', 'example', 'is new')]
  // The locked value of an input has been parsed where the example ran.
  if (result.direction === 'input') return []

  const mismatches = findMismatches(locked.wire, result.wire, { allowsAddedFields: true })
  return mismatches.map(({ field, expected, actual }) =>
    finding('breaking', 'example', `was ${expected}, and is now ${actual}`, field)
  )
}
