import type { ResourceVersion } from './definition/resource-version.js'

/**
 * Says what is wrong with reading an item on a route with these path parameters, if anything is.
 */
export function checkItemPath(
  resource: string,
  version: ResourceVersion,
  parameters: readonly string[]
): string | undefined {
  const { table, names } = version
  if (version.item === undefined) {
    return `${resource} cannot find an item by the key of ${table.name}, which has several columns. Give it an item filter, such as item: filter.exact('${table.keyColumns.at(-1)}', …), and the other columns as parents`
  }
  const position = parameters.indexOf(names.id)
  if (position < 0) {
    return `${resource} finds its item by the path parameter :${names.id}. Add it, or name another with the option parameters: { id }`
  }
  return checkParents(resource, version, parameters, parameters.slice(0, position))
}

export function checkListPath(
  resource: string,
  version: ResourceVersion,
  parameters: readonly string[]
): string | undefined {
  return checkParents(resource, version, parameters, parameters)
}

/**
 * A route may leave a parent out. If it has an unknown parameter where the parent could stand, it
 * has more likely misnamed the parent, and would serve the rows of every parent.
 */
function checkParents(
  resource: string,
  { parents }: ResourceVersion,
  parameters: readonly string[],
  possibleParents: readonly string[]
): string | undefined {
  if (parents.length === 0) return undefined
  const parentNames = parents.map((parent) => parent.parameter)
  const missing = parentNames.find((name) => !parameters.includes(name))
  const unknown = possibleParents.find((name) => !parentNames.includes(name))
  if (missing === undefined || unknown === undefined) return undefined
  return `it has the path parameter :${unknown}, but not :${missing}, the parent of ${resource}. Give the two one name, or use a resource without that parent`
}
