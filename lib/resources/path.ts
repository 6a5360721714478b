import type { Offer } from './resource-version.js'

/** What is wrong, if anything, with reading a resource's item on a route that has these path parameters. */
export function itemPathFlaw(
  resource: string,
  offer: Offer,
  parameters: readonly string[]
): string | undefined {
  const { id } = offer.names
  if (!parameters.includes(id)) {
    return `${resource} finds its item by the path parameter :${id}. Add it, or name another with the option parameters: { id }`
  }
  return listPathFlaw(resource, offer, parameters.slice(0, parameters.indexOf(id)), parameters)
}

/**
 * A route may leave a parent out. With a parameter that the resource does not know in its place, it has more likely
 * misnamed it, and would serve the rows of every parent.
 */
export function listPathFlaw(
  resource: string,
  { parents }: Offer,
  leading: readonly string[],
  all = leading
): string | undefined {
  const missing = parents.find(({ parameter }) => !all.includes(parameter))
  const unknown =
    missing && leading.find((name) => !parents.some(({ parameter }) => parameter === name))
  return (
    unknown &&
    `it has the path parameter :${unknown}, but not :${missing!.parameter}, the parent of ${resource}. Give the two one name, or use a resource without that parent`
  )
}
