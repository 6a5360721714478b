// The server validates the parameters of one place as one object. That object's schema can refuse
// undeclared parameters, or be a union, which no single parameter shows.
import type { OpenApiParameter } from '../../../../types/openapi.js'
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import { lockExtensionOf } from '../../../openapi/lock-extension.js'
import { fieldsOf, segmentOf } from '../../schemas/members.js'
import type { ResolvedSchema, Resolver } from '../../schemas/resolved.js'
import type { Finding } from '../findings.js'
import { compareBranches } from '../schemas/branches.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { isFinding } from '../schemas/comparison.js'
import type { Endpoint } from './endpoints.js'
import { schemaOfParameter } from './parameter-values.js'

type Place = OpenApiParameter['in']

interface Group {
  readonly parameters: readonly OpenApiParameter[]
  readonly rules: JsonSchema | undefined
}

export function compareParameterRules(
  comparer: SchemaComparer,
  place: Place,
  beforeRoute: Endpoint,
  afterRoute: Endpoint
): Finding[] {
  const oldGroup = groupOf(beforeRoute, place)
  const newGroup = groupOf(afterRoute, place)
  if (oldGroup.rules === undefined && newGroup.rules === undefined) return []

  const before = asObject(comparer.before, oldGroup)
  const after = asObject(comparer.after, newGroup)
  const [oldBranch] = before.branches
  const [newBranch] = after.branches
  const isUnion = before.branches.length > 1 || after.branches.length > 1
  if (isUnion || oldBranch === undefined || newBranch === undefined) {
    return comparer.finish([{ segment: '', before, after }])
  }

  // Without a union, what concerns one parameter alone is left to the comparison of that parameter.
  const oldSegments = segmentsOf(oldGroup)
  const newSegments = segmentsOf(newGroup)
  const level = compareBranches(comparer, oldBranch, newBranch).filter((entry) => {
    if (isFinding(entry)) return !oldSegments.has(entry.field) && !newSegments.has(entry.field)
    return !oldSegments.has(entry.segment) || !newSegments.has(entry.segment)
  })
  return comparer.finish(level)
}

function groupOf({ operation }: Endpoint, place: Place): Group {
  return {
    parameters: operation.parameters?.filter((parameter) => parameter.in === place) ?? [],
    rules: lockExtensionOf(operation).rules?.[place]
  }
}

function segmentsOf({ parameters }: Group): Set<string | undefined> {
  return new Set(parameters.map(({ name }) => segmentOf(name)))
}

/** Puts the parameters of one place back together, as the object that the server validates. */
function asObject(resolver: Resolver, { parameters, rules = true }: Group): ResolvedSchema {
  const { branches } = resolver.resolve([rules])
  const inRules = new Set(branches.flatMap((branch) => [...fieldsOf(branch).keys()]))
  const others = parameters.filter(({ name }) => !inRules.has(name))
  const object = {
    type: 'object',
    properties: Object.fromEntries(others.map((one) => [one.name, schemaOfParameter(one)])),
    required: others.filter(({ required }) => required).map(({ name }) => name)
  }
  return resolver.resolve([object, rules])
}
