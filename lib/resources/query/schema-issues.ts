import { followPointer, fromPointer, toPointer } from '../../contracts/schema/json-schema.js'
import { createIssue, type Issue } from '../../contracts/schema/issues.js'
import type { Parameter } from './parameters.js'
import { explainTimestamp, takesTimestamps } from './timestamps.js'

/**
 * Rewords what the schema found in `values`. Each issue names its parameter as the client wrote
 * it, and a wrong timestamp has one issue in place of one for each format that it might have had.
 */
export function explainIssues(
  issues: readonly Issue[],
  values: Record<string, unknown>,
  parameters: ReadonlyMap<string, Parameter>,
  anyName: string
): Issue[] {
  const explained: Issue[] = []
  const wrongTimestamps = new Set<string>()
  for (const issue of issues) {
    const found = locate(issue.instancePath, parameters, anyName)
    if (found === undefined) {
      explained.push(issue)
      continue
    }
    const { parameter, instancePath } = found
    const isAboutFormat = issue.keyword === 'format' || issue.keyword === 'anyOf'
    if (!isAboutFormat || !takesTimestamps(parameter.schema)) {
      explained.push({ ...issue, instancePath })
    } else if (!wrongTimestamps.has(instancePath)) {
      wrongTimestamps.add(instancePath)
      const message = explainTimestamp(String(followPointer(values, issue.instancePath)))
      explained.push(createIssue(instancePath, 'format', message, { format: 'date-time' }))
    }
  }
  return explained
}

/** The parameter that a pointer into the query leads to, and the pointer under its name. */
function locate(
  pointer: string,
  parameters: ReadonlyMap<string, Parameter>,
  anyName: string
): { parameter: Parameter; instancePath: string } | undefined {
  const [name = '', ...inner] = fromPointer(pointer)
  const own = parameters.get(name)
  if (own !== undefined) return { parameter: own, instancePath: pointer }

  const [key, ...rest] = inner
  if (name !== anyName || key === undefined) return undefined
  const parameter = [...parameters.values()].find(({ keyInAny }) => keyInAny === key)
  return parameter && { parameter, instancePath: toPointer([parameter.name, ...rest]) }
}
