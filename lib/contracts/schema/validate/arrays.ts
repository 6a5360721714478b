import { isObject } from '../json-schema.js'
import { declaredTypesOf, type ResolvedObject } from '../resolved.js'
import { broken, join, nested, type Failure } from './failure.js'
import { validate, type Check, type Run } from './run.js'
import { sizeCheck } from './scalars.js'
import { isRestrictive, subschemaAt, type CompileTools } from './tools.js'

export function arrayChecks(schema: ResolvedObject, tools: CompileTools): Array<Check | undefined> {
  return [
    sizeCheck(schema, 'Items', (value) =>
      Array.isArray(value) ? lengthWithDefaults(value, schema, tools) : undefined
    ),
    closedTupleCheck(schema),
    itemsCheck(schema, tools),
    containsCheck(schema, tools),
    uniqueItemsCheck(schema)
  ]
}

function lengthWithDefaults(
  list: unknown[],
  { items }: ResolvedObject,
  tools: CompileTools
): number {
  let { length } = list
  if (!tools.countsDefaults || !Array.isArray(items)) return length
  const hasDefault = (item: unknown): boolean => isObject(item) && item.default !== undefined
  while (hasDefault(items[length])) length++
  return length
}

function closedTupleCheck({ items, additionalItems }: ResolvedObject): Check | undefined {
  if (!Array.isArray(items) || additionalItems !== false) return undefined
  const limit = items.length
  const failure = broken('additionalItems', `must NOT have more than ${limit} items`, { limit })
  return (value) => (Array.isArray(value) && value.length > limit ? failure : undefined)
}

function itemsCheck(schema: ResolvedObject, tools: CompileTools): Check | undefined {
  const { items } = schema
  const isTuple = Array.isArray(items)
  const tuple = isTuple ? items.map((item, at) => subschemaAt(tools, item, ['items', at])) : []
  // A closed tuple has a check of its own.
  const restSchema = isTuple ? schema.additionalItems || undefined : items
  const rest = isRestrictive(restSchema)
    ? subschemaAt(tools, restSchema, [isTuple ? 'additionalItems' : 'items'])
    : undefined
  if (tuple.length === 0 && rest === undefined) return undefined

  return (value, run) => {
    if (!Array.isArray(value)) return undefined
    let failure: Failure | undefined
    for (let index = 0; index < value.length; index++) {
      const item = index < tuple.length ? tuple[index] : rest
      if (item === undefined) break
      const found = validate(item.validator, value[index], run, value, index)
      if (found === undefined) continue
      failure = join(failure, nested(found, item.schemaPath, index))
      if (run.isEnough(failure)) break
    }
    return failure
  }
}

function containsCheck(schema: ResolvedObject, tools: CompileTools): Check | undefined {
  if (schema.contains === undefined) return undefined
  const validator = tools.validatorOf(schema.contains)
  const { minContains = 1, maxContains } = schema
  const failure =
    maxContains === undefined
      ? broken('contains', `must contain at least ${minContains} valid item(s)`, { minContains })
      : broken(
          'contains',
          `must contain at least ${minContains} and no more than ${maxContains} valid item(s)`,
          { minContains, maxContains }
        )
  return (value, run) => {
    if (!Array.isArray(value)) return undefined
    let count = 0
    run.trials++
    for (let index = 0; index < value.length; index++) {
      if (validate(validator, value[index], run, value, index) === undefined) count++
    }
    run.trials--
    const isInRange = count >= Number(minContains) && count <= Number(maxContains ?? Infinity)
    return isInRange ? undefined : failure
  }
}

function uniqueItemsCheck({ uniqueItems, items }: ResolvedObject): Check | undefined {
  if (uniqueItems !== true) return undefined
  // Ajv names the later item first where the items are scalars, and the earlier one otherwise.
  const types = isObject(items) ? declaredTypesOf(items) : undefined
  const areScalars = types?.every((type) => type !== 'object' && type !== 'array') === true
  return (value, run) => {
    const pair = Array.isArray(value) ? findDuplicates(value, run) : undefined
    if (pair === undefined) return undefined
    const [j, i] = areScalars ? pair.toReversed() : pair
    const message = `must NOT have duplicate items (items ## ${j} and ${i} are identical)`
    return broken('uniqueItems', message, { i, j })
  }
}

/** The positions of the last item that is repeated, and of its repetition. */
function findDuplicates(items: unknown[], run: Run): [number, number] | undefined {
  if (items.length < 2) return undefined
  const positions = new Map<number, number>()
  for (let index = items.length - 1; index >= 0; index--) {
    const id = run.ids.idOf(items[index])
    const later = positions.get(id)
    if (later !== undefined) return [index, later]
    positions.set(id, index)
  }
  return undefined
}
