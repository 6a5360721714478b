import type { ApiCore } from '../../contracts/api.js'
import { findContract } from '../../contracts/contract.js'
import { memoize } from '../../contracts/schema/graph.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import type { SharedSchemas } from '../../contracts/schema/resolve/shared-schemas.js'
import type { Shape } from '../../contracts/schema/shape.js'
import type { RequestState } from '../../http/request-state.js'
import { replyEntries, schemasIn } from '../../http/route-schemas.js'
import type { Version } from '../../versions/versions.js'
import type { MapContext } from '../../../types/contracts.js'
import { readFieldPaths } from '../query/fields.js'
import type { SelectFields } from '../query/intercept.js'
import { refusal } from '../query/refusal.js'

/** Gives what checks a request's `fields`, and hands them to the writer of the reply. */
export function createFieldSelector(
  apiCore: ApiCore,
  resource: string,
  output: SchemaObject
): SelectFields {
  const contract = findContract(output)
  // An output can change in a version that the resource does not define, so these are by version.
  const itemShapesOf = memoize((_routeSchema: object) => new Map<string, Shape | undefined>())

  /** Nothing on a route with a reply of its own that does not hold the output. */
  function findItemShape({ request, version: versionName }: MapContext): Shape | undefined {
    const version = apiCore.versions.get(versionName, resource)
    const shared = ((id) => request?.server.getSchema(id)) as SharedSchemas
    const site = { owner: resource, shared }
    const replies = [...replyEntries(request?.routeOptions.schema).values()].flatMap(schemasIn)
    const writesItems = replies.some(
      (reply) =>
        firstContractIn(reply, shared) !== undefined &&
        writesWithOutput(apiCore, reply as SchemaObject, output, version, site)
    )
    if (request !== undefined && !writesItems) return undefined
    return apiCore.compiler.shape(output, version, 'output', site)
  }

  function itemShapeFor(context: MapContext): Shape | undefined {
    const itemShapes = itemShapesOf(context.request?.routeOptions.schema ?? output)
    if (!itemShapes.has(context.version)) itemShapes.set(context.version, findItemShape(context))
    return itemShapes.get(context.version)
  }

  return function selectFields(paths, version, context) {
    const itemShape = itemShapeFor(context)
    if (contract === undefined || itemShape === undefined) {
      const message = 'cannot narrow the reply of this route. Leave it out'
      throw refusal(version.names.fields, 'not', message)
    }
    const names = readFieldPaths(paths, itemShape, version)
    const state = context as RequestState
    if (names.size > 0) state.fields = { contract, names }
  }
}

/** Whether a reply writes its items with the output. `fields` cannot narrow them otherwise. */
export function writesWithOutput(
  { compiler }: ApiCore,
  reply: SchemaObject,
  output: SchemaObject,
  version: Version,
  site: { owner: string; shared: SharedSchemas }
): boolean {
  const contract = findContract(output)
  const uses = compiler.bundle(reply, version, 'output', site).contracts.values()
  return [...uses].some((use) => use.contract === contract)
}
