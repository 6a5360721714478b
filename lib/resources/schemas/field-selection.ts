import type { FastifyRequest } from 'fastify'
import type { ApiCore } from '../../contracts/api.js'
import { findContract } from '../../contracts/contract.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { SharedSchemas } from '../../contracts/schema/references.js'
import type { Shape } from '../../contracts/schema/shape.js'
import type { RequestState } from '../../http/request-state.js'
import type { Version } from '../../versions/versions.js'
import { readFieldPaths } from '../query/fields.js'
import type { SelectFields } from '../query/intercept.js'

/** Gives what checks a request's `fields` against the output, and hands them to the reply's writer. */
export function createFieldSelector(
  { compiler, versions }: ApiCore,
  resource: string,
  output: SchemaObject
): SelectFields {
  const contract = findContract(output)
  // An output can change in a version that the resource does not define, so these are by version.
  const itemShapes = new Map<string, Shape>()

  function itemShapeIn(versionName: string, request: FastifyRequest | undefined): Shape {
    let shape = itemShapes.get(versionName)
    if (shape === undefined) {
      const shared = ((id) => request?.server.getSchema(id)) as SharedSchemas
      const version = versions.get(versionName, resource)
      shape = compiler.shape(output, version, 'output', { owner: resource, shared })
      itemShapes.set(versionName, shape)
    }
    return shape
  }

  return function selectFields(paths, version, context) {
    const names = readFieldPaths(paths, itemShapeIn(context.version, context.request), version)
    if (contract === undefined || names.size === 0) return
    const state = context as RequestState
    state.fields = { contract, names }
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
