import type { FastifyRequest } from 'fastify'
import { apiCoreOf } from '../contracts/api.js'
import { isObject } from '../contracts/schema/json-schema.js'
import { InvalidOptions } from '../errors/core.js'
import { withPathCheck } from '../http/routing/path-checks.js'
import { tableOf } from '../sql/repository.js'
import { Definitions } from '../versions/definitions.js'
import { assertKnownOptions } from '../versions/options.js'
import { assertTokenName, TOKEN, type Token, type TokenCore } from '../versions/token.js'
import type { Api } from '../../types/api.js'
import type { Paging } from '../../types/pages.js'
import type * as Public from '../../types/resources.js'
import type { RequiredInclusion, RowWith, Schema, TableName } from '../../types/rows.js'
import type { AnySchema } from '../../types/schemas.js'
import {
  RESOURCE_OPTIONS,
  type ResourceOptions,
  type VersionOptions
} from './definition/options.js'
import { createResourceVersion, type ResourceVersion } from './definition/resource-version.js'
import { checkItemPath } from './path-checks.js'
import { ResourceReader } from './request/reader.js'
import { createSource } from './request/source.js'
import { createRouteSchemas } from './schemas/route-schemas.js'

/**
 * Declares a list and its items. Each `.version()` then names that version's filters, sorters and
 * inclusions.
 *
 * @example
 * const options = { repository: repositories.track, output: Track, database: Db }
 * const Tracks = defineResource(api, 'Tracks', options)
 *   .version('v1', { sorters: { name: 'name' }, inclusions: { album: 'album' } })
 *
 * app.get('/tracks', { schema: Tracks.schemas.page }, (request) => request.resolve(Tracks).page())
 */
export function defineResource<
  S extends Schema,
  Table extends TableName<S>,
  Name extends string,
  Model,
  Kind extends Paging = 'page',
  const Item extends AnySchema = AnySchema,
  ItemLoaded = undefined,
  const ItemHeaders = Public.HeaderSchemas,
  const List extends AnySchema = AnySchema,
  ListLoaded = undefined,
  const ListHeaders = Public.HeaderSchemas,
  Plain extends Public.PlainOutput = never
>(
  api: Api<Name>,
  name: string,
  options: Public.ResourceOptions<S, Table, Model, Plain> &
    Public.ReplyShapeOptions<
      RowWith<S, Table, RequiredInclusion<S, Table, NoInfer<Model>>>,
      Name,
      Kind,
      Item,
      ItemLoaded,
      ItemHeaders,
      List,
      ListLoaded,
      ListHeaders
    >
): Public.Resource<S, Table, Name, Kind, never, RequiredInclusion<S, Table, Model>> {
  // The compiler has checked the columns' names. Below this line they are plain strings.
  return createResource(api as never, name, options as never) as never
}

function createResource(api: Api, name: string, options: ResourceOptions): object {
  const apiCore = apiCoreOf(api)
  const { versions } = apiCore
  assertTokenName(name)
  assertKnownOptions(`The resource ${name}`, options, RESOURCE_OPTIONS)
  const table = tableOf(options.repository)
  const { output } = options
  if (!isObject(output)) {
    throw new InvalidOptions(`The resource ${name} needs an output, which writes one row`)
  }

  const source = createSource(apiCore, name, options)
  const definitions = new Definitions<ResourceVersion>(versions, name)
  const routeSchemas = createRouteSchemas({ api, name, output, definitions })
  const core: TokenCore = {
    name,
    versions,
    provide: (version, request) =>
      new ResourceReader({
        source,
        version: definitions.get(version),
        request: request as FastifyRequest
      })
  }

  async function loadItem(request: FastifyRequest): Promise<void> {
    await request.resolve(resource as Token<ResourceReader>).load()
  }

  const resource = {
    [TOKEN]: () => core,
    schemas: routeSchemas.schemas,
    loadItem: withPathCheck(loadItem, (parameters, version) =>
      checkItemPath(name, definitions.get(version), parameters)
    ),
    version(versionName: string, own: VersionOptions): object {
      const version = createResourceVersion(name, versionName, table, options, own)
      definitions.add(versions.get(versionName, name), version)
      routeSchemas.define(versionName, version)
      return resource
    }
  }
  return resource
}
