import { isObject } from '../schema/json-schema.js'
import { jsonTypeOf, shapeOfExtra, type Shape } from '../schema/shape.js'
import type { Issue } from '../schema/validator.js'

// What a union reports of the branches that the value was never meant for.
const WRONG_BRANCH = ['type', 'const', 'required', 'anyOf', 'oneOf']

/** Of Ajv's issues with a reply whose types are right, the one that names the cause. */
export function mainIssue(issues: readonly Issue[]): Issue {
  return (
    issues.find((issue) => !WRONG_BRANCH.includes(issue.keyword)) ??
    issues.reduce((deepest, issue) =>
      issue.instancePath.length > deepest.instancePath.length ? issue : deepest
    )
  )
}

/** The innermost contract on a path through a wire value. */
export function contractAt(
  shape: Shape | undefined,
  value: unknown,
  path: readonly string[]
): string | undefined {
  if (shape?.kind === 'reference') {
    return contractAt(shape.target, value, path) ?? shape.use?.contract.name
  }
  if (shape?.kind === 'union') {
    return contractAt(
      shape.branches.find((branch) => couldBe(branch.shape, value))?.shape,
      value,
      path
    )
  }
  const [key, ...rest] = path
  if (key === undefined) return undefined
  const item = (value as Record<string, unknown>)[key]
  if (shape?.kind === 'array') {
    return contractAt(shape.tuple[Number(key)] ?? shape.items, item, rest)
  }
  return shape?.kind === 'object'
    ? contractAt(shape.fields.get(key)?.shape ?? shapeOfExtra(shape, key), item, rest)
    : undefined
}

/** Goes by a value's type and by its literal fields, which is how a union that holds a contract is told apart. */
function couldBe(shape: Shape, value: unknown, isField = false): boolean {
  switch (shape.kind) {
    case 'any':
      return true
    case 'reference':
      return couldBe(shape.target, value, isField)
    case 'union':
      return shape.branches.some((branch) => couldBe(branch.shape, value, isField))
    case 'array':
      return Array.isArray(value)
    case 'scalar':
      return (
        jsonTypeOf(value) === (shape.type === 'integer' ? 'number' : shape.type) &&
        (!isField || (shape.values?.includes(value) ?? true))
      )
    case 'object':
      return (
        isObject(value) &&
        (isField ||
          [...shape.fields].every(
            ([name, field]) => !field.required || couldBe(field.shape, value[name], true)
          ))
      )
  }
}
