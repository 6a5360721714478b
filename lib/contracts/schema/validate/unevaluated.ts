import { memoize, reachedFrom } from '../graph.js'
import { getField, isObject } from '../json-schema.js'
import { branchesOf, objectsAmong, type ResolvedObject } from '../resolved.js'
import { broken, join, nested, shortKey, type Failure } from './failure.js'
import { createDeclaredTest, forEachKey, forEachValue } from './objects.js'
import { validate, type Check, type Run } from './run.js'
import { isRestrictive, subschemaAt, type CompileTools, type Excused } from './tools.js'

const declaredTestOf = memoize(createDeclaredTest)

export function unevaluatedPropertiesCheck(
  schema: ResolvedObject,
  tools: CompileTools,
  excused: Excused
): Check | undefined {
  const { unevaluatedProperties } = schema
  if (!isRestrictive(unevaluatedProperties) || 'additionalProperties' in schema) return undefined
  const subschema = subschemaAt(tools, unevaluatedProperties, ['unevaluatedProperties'])
  const takesEveryKey = (part: ResolvedObject): boolean =>
    'additionalProperties' in part || (part !== schema && 'unevaluatedProperties' in part)

  return (value, run) => {
    if (!isObject(value)) return undefined
    const applied = appliedSchemas(schema, value, run, { tools, excused })
    if (applied.some(takesEveryKey)) return undefined
    const tests = applied.map(declaredTestOf)
    const isLeft = (key: string): boolean => !tests.some((isDeclared) => isDeclared(key))
    const check =
      unevaluatedProperties === false
        ? forEachKey((key) => (isLeft(key) ? unevaluatedProperty(key) : undefined))
        : forEachValue(isLeft, subschema)
    return check(value, run)
  }
}

function unevaluatedProperty(key: string): Failure {
  const name = shortKey(key)
  return broken('unevaluatedProperties', `must NOT have unevaluated properties: ${name}`, {
    unevaluatedProperty: name
  })
}

export function unevaluatedItemsCheck(
  schema: ResolvedObject,
  tools: CompileTools,
  excused: Excused
): Check | undefined {
  const { unevaluatedItems } = schema
  if (!isRestrictive(unevaluatedItems)) return undefined
  const { validator, schemaPath } = subschemaAt(tools, unevaluatedItems, ['unevaluatedItems'])
  const countEvaluated = (part: ResolvedObject): number => {
    if (part !== schema && 'unevaluatedItems' in part) return Infinity
    if (!Array.isArray(part.items)) return part.items === undefined ? 0 : Infinity
    return part.additionalItems === undefined ? part.items.length : Infinity
  }

  return (value, run) => {
    if (!Array.isArray(value)) return undefined
    const applied = appliedSchemas(schema, value, run, { tools, excused })
    const contained = applied.map((part) => part.contains).filter((test) => test !== undefined)
    let failure: Failure | undefined
    for (let index = Math.max(...applied.map(countEvaluated)); index < value.length; index++) {
      if (contained.some((test) => run.fits(tools.validatorOf(test), value[index]))) continue
      if (unevaluatedItems === false) {
        return broken('unevaluatedItems', `must NOT have more than ${index} items`, {
          limit: index
        })
      }
      const found = validate(validator, value[index], run, value, index)
      if (found === undefined) continue
      failure = join(failure, nested(found, schemaPath, index))
      if (run.isEnough(failure)) break
    }
    return failure
  }
}

/** A schema, and those of its subschemas that apply to this same value and accept it. */
function appliedSchemas(
  schema: ResolvedObject,
  value: unknown,
  run: Run,
  { tools, excused }: { tools: CompileTools; excused: Excused }
): ResolvedObject[] {
  return reachedFrom([schema], (part) => {
    const applied: unknown[] = [part.$ref?.schema, ...(part.allOf ?? [])]
    for (const branch of branchesOf(part)) {
      if (run.fits(tools.validatorOf(branch, excused), value)) applied.push(branch)
    }
    if (part.if !== undefined) {
      const isMet = run.fits(tools.validatorOf(part.if, 'none'), value)
      applied.push(...(isMet ? [part.if, part.then] : [part.else]))
    }
    for (const [name, dependent] of Object.entries(part.dependencies ?? {})) {
      if (isObject(value) && getField(value, name) !== undefined) applied.push(dependent)
    }
    return objectsAmong(applied)
  })
}
