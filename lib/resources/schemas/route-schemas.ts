import { apiCoreOf } from '../../contracts/api.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { withPathCheck } from '../../http/routing/path-checks.js'
import type { Definitions } from '../../versions/definitions.js'
import type { Api } from '../../../types/api.js'
import type { ResourceVersion } from '../definition/resource-version.js'
import { pageSchema } from '../paging/pager.js'
import { checkItemPath, checkListPath } from '../path-checks.js'
import { createQueryIntercept } from '../query/intercept.js'
import { parametersOf, querySchema, type RouteKind } from '../query/parameters.js'
import { createFieldSelector, writesWithOutput } from './field-selection.js'
import { internalContract } from './internal-contract.js'
import { ReplySchema } from './reply-schema.js'

interface DeclaredResource {
  readonly api: Api
  readonly name: string
  readonly output: SchemaObject
  readonly definitions: Definitions<ResourceVersion>
}

interface RouteSchemas {
  /** What users know as `resource.schemas`. */
  readonly schemas: Record<RouteKind, object>
  define(versionName: string, version: ResourceVersion): void
}

type PathCheck = Parameters<typeof withPathCheck>[1]

const ROUTE_KINDS: readonly RouteKind[] = ['page', 'list', 'item']

/**
 * Each of these contracts is defined wherever the resource is, and so follows the same fallback.
 */
export function createRouteSchemas({
  api,
  name,
  output,
  definitions
}: DeclaredResource): RouteSchemas {
  const apiCore = apiCoreOf(api)
  const queries = {
    page: internalContract(api.input(`${name}PageQuery`)),
    list: internalContract(api.input(`${name}ListQuery`)),
    item: internalContract(api.input(`${name}ItemQuery`))
  }
  const params = internalContract(api.input(`${name}Params`))
  const page = internalContract(api.output(`${name}Page`))
  const list = new ReplySchema(api, name, 'list', { type: 'array', items: output })
  const item = new ReplySchema(api, name, 'item', output)
  const selectFields = createFieldSelector(apiCore, name, output)

  function checkRoute(checkPath: typeof checkItemPath, reply: () => SchemaObject): PathCheck {
    return (parameters, version, shared) => {
      const definition = definitions.get(version)
      const site = { owner: name, shared }
      if (definition.hasFields && !writesWithOutput(apiCore, reply(), output, version, site)) {
        return `${name} has fields in version ${version.name}, but its reply does not write the items with its output. Make that an api.output(), and put it in the schema of the envelope`
      }
      return checkPath(name, definition, parameters)
    }
  }
  withPathCheck(
    queries.page.schema,
    checkRoute(checkListPath, () => page.schema)
  )
  withPathCheck(
    queries.list.schema,
    checkRoute(checkListPath, () => list.current)
  )
  withPathCheck(
    params.schema,
    checkRoute(checkItemPath, () => item.current)
  )

  let listSchemas: object | undefined
  let itemSchemas: object | undefined
  return {
    schemas: {
      page: { querystring: queries.page.schema, response: { 200: page.schema } },
      get list() {
        listSchemas ??= { querystring: queries.list.schema, response: { 200: list.use() } }
        return listSchemas
      },
      get item() {
        itemSchemas ??= {
          params: params.schema,
          querystring: queries.item.schema,
          response: { 200: item.use() }
        }
        return itemSchemas
      }
    },
    define(versionName, version) {
      for (const kind of ROUTE_KINDS) {
        const parameters = parametersOf(version, kind)
        const schema = querySchema(version, parameters)
        const intercept = createQueryIntercept(version, kind, parameters, selectFields)
        queries[kind].contract.define(versionName, { schema }, { intercept })
      }
      // The id is documented but not validated, so that item() answers a malformed one with a 404.
      params.contract.define(
        versionName,
        { schema: paramsSchema(version) },
        { intercept: (sent) => sent }
      )

      const barePage = { schema: pageSchema(output, version.pager) }
      page.contract.define(versionName, version.envelope ?? barePage)
      list.define(versionName, version.listEnvelope)
      item.define(versionName, version.itemEnvelope)
    }
  }
}

function paramsSchema({ item }: ResourceVersion): SchemaObject {
  if (item === undefined) return { type: 'object', properties: {} }
  return {
    type: 'object',
    required: [item.parameter],
    properties: { [item.parameter]: item.schema }
  }
}
