import { toPointer } from '../../contracts/schema/json-schema.js'
import { Refusal } from '../../contracts/schema/issues.js'
import type { Parameter } from './parameters.js'

type Values = Record<string, unknown>

/**
 * Gives the function that runs the filters' own schema libraries on a query that has passed its
 * JSON Schema, and stores the values that they give. Gives nothing if no filter has such a check.
 */
export function createLibraryChecks(
  parameters: ReadonlyMap<string, Parameter>,
  anyName: string
): ((values: Values, report: (refusal: Refusal) => void) => void) | undefined {
  const checked = [...parameters.values()].flatMap(({ name, keyInAny, filter }) => {
    const check = filter?.core.checkOf?.(filter.operator)
    return check === undefined ? [] : { name, keyInAny, check }
  })
  if (checked.length === 0) return undefined

  return function runLibraryChecks(values, report) {
    for (const { name, keyInAny, check } of checked) {
      const holder = keyInAny === undefined ? values : (values[anyName] as Values | undefined)
      const key = keyInAny ?? name
      if (holder?.[key] === undefined) continue

      const result = check(holder[key])
      if (result.issues === undefined) {
        holder[key] = result.value
        continue
      }
      const issues = result.issues.map((issue) => ({
        ...issue,
        instancePath: toPointer([name]) + issue.instancePath
      }))
      report(new Refusal(issues))
    }
  }
}
