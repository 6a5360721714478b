// A tag is a required field that allows only literals, such as `kind: 'card'`.
import { isConstraint } from '../../../schemas/keywords.js'
import { fieldsOf } from '../../../schemas/members.js'
import type { Branch, ResolvedSchema } from '../../../schemas/resolved.js'

type Tags = ReadonlyMap<string, ResolvedSchema['literals']>

const tagsByBranch = new WeakMap<Branch, Tags>()

function tagsOf(branch: Branch): Tags {
  const known = tagsByBranch.get(branch)
  if (known !== undefined) return known

  const tags = new Map<string, ResolvedSchema['literals']>()
  for (const [name, { isRequired, schema }] of branch.type === 'object' ? fieldsOf(branch) : []) {
    const isListed = schema.branches.length === 0 && schema.literals.size > 0
    if (isRequired && isListed) tags.set(name, schema.literals)
  }
  tagsByBranch.set(branch, tags)
  return tags
}

/** Whether a tag proves that no value fits both branches. */
export function areDisjoint(first: Branch, second: Branch): boolean {
  for (const [name, literals] of tagsOf(first)) {
    const others = tagsOf(second).get(name)
    if (others && [...literals.keys()].every((text) => !others.has(text))) return true
  }
  return false
}

/**
 * Splits an object with `kind: 'a' | 'b'` into one for each kind, if the candidates differ by it.
 */
export function splitByTag(branch: Branch, candidates: readonly Branch[]): Branch[] | undefined {
  for (const [name, literals] of tagsOf(branch)) {
    const declaring = candidates.filter((other) => fieldsOf(other).has(name))
    if (declaring.length < 2) continue

    const parts = [...literals.values()].map((value) => {
      const oneKind = { properties: { [name]: { const: value } } }
      return branch.resolver.branch('object', [...branch.schemas, oneKind])
    })
    const tellsApart = parts.some((part) => declaring.some((other) => areDisjoint(part, other)))
    if (tellsApart) return parts
  }
  return undefined
}

/** `kind="card"` */
export function describeTag(branch: Branch): string | undefined {
  for (const [name, literals] of tagsOf(branch)) {
    if (literals.size === 1) return `${name}=${[...literals.keys()].join()}`
  }
  return undefined
}

export function describeBranch(branch: Branch): string {
  if (branch.type === 'object') {
    const names = [...fieldsOf(branch).keys()].join(', ') || 'no fields'
    return `the object with ${describeTag(branch) ?? names}`
  }
  const limits = branch.schemas
    .flatMap((schema) => Object.entries(schema))
    .filter(([keyword]) => keyword !== 'type' && isConstraint(keyword))
    .filter(([, value]) => typeof value !== 'object')
    .map(([keyword, value]) => `${keyword} ${value}`)
  if (limits.length === 0) return `a branch of type ${branch.type}`
  return `the ${branch.type} with ${limits.join(', ')}`
}
