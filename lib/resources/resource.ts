import type { FastifyRequest } from 'fastify'
import { apiCoreOf } from '../contracts/api.js'
import { findContract } from '../contracts/contract.js'
import { isObject, type SchemaObject } from '../contracts/schema/json-schema.js'
import { Refusal } from '../contracts/schema/validator.js'
import { InvalidOptions } from '../errors/core.js'
import { withPathCheck } from '../http/routing/path-checks.js'
import { tableOf } from '../sql/repository.js'
import { Definitions } from '../versions/definitions.js'
import { assertKnownOptions } from '../versions/options.js'
import { assertTokenName, findCore, TOKEN, type Token, type TokenCore } from '../versions/token.js'
import type { Api } from '../../types/api.js'
import type { Resource, ResourceOptions } from '../../types/resources.js'
import type { Schema, TableName } from '../../types/rows.js'
import { createOffer, LIST_OPTIONS, type Offer, type OfferOptions } from './resource-version.js'
import { pageSchema } from './page.js'
import { parametersOf, querySchema } from './parameters.js'
import { itemPathFlaw, listPathFlaw } from './path.js'
import { createQueryIntercept } from './query.js'
import { ResourceReader, type ResourceSource } from './resource-request.js'

interface Options extends OfferOptions {
  repository: unknown
  output: SchemaObject
  database: Token<never> | ResourceSource['database']
  context?: ResourceSource['context']
}

function createResource(api: Api, name: string, options: Options): object {
  const { versions, compiler } = apiCoreOf(api)
  assertTokenName(name)
  assertKnownOptions(`The resource ${name}`, options, [
    'repository',
    'output',
    'database',
    'context',
    ...LIST_OPTIONS
  ])
  const { output, database } = options
  const table = tableOf(options.repository)
  if (!isObject(output)) {
    throw new InvalidOptions(`The resource ${name} needs an output, which writes one row`)
  }
  if (typeof database !== 'function' && findCore(database) === undefined) {
    throw new InvalidOptions(
      `The resource ${name} needs a database: a token, or a function of the request`
    )
  }

  // Each of these gets a definition wherever the resource does, and so follows the same fallback.
  const offers = new Definitions<Offer>(versions, name)
  const queries = {
    page: api.input(`${name}PageQuery`),
    list: api.input(`${name}ListQuery`),
    item: api.input(`${name}ItemQuery`)
  }
  const params = api.input(`${name}Params`)
  const page = api.output(`${name}Page`)

  const source: ResourceSource = {
    name,
    scope: options.scope,
    database: typeof database === 'function' ? database : (request) => request.resolve(database),
    context: options.context ?? (() => undefined),
    readParameter(request, schema, text) {
      const version = versions.get(request.apiVersion, name)
      try {
        return text.includes('\0')
          ? undefined
          : compiler
              .reader(schema, version, { owner: name })
              .read(text, { version: version.name, request }, true)
      } catch (error) {
        if (error instanceof Refusal) return undefined
        throw error
      }
    }
  }

  const checked = <Part extends object>(part: Part, flawOf: typeof itemPathFlaw): Part =>
    withPathCheck(part, (parameters, version) => flawOf(name, offers.get(version), parameters))
  const core: TokenCore = {
    name,
    versions,
    provide: (version, request) =>
      new ResourceReader(source, offers.get(version), request as FastifyRequest)
  }
  const resource = {
    [TOKEN]: () => core,
    schemas: {
      page: { querystring: checked(queries.page, listPathFlaw), response: { 200: page } },
      list: {
        querystring: checked(queries.list, listPathFlaw),
        response: { 200: { type: 'array', items: output } }
      },
      item: {
        params: checked(params, itemPathFlaw),
        querystring: queries.item,
        response: { 200: output }
      }
    },
    loadItem: checked(
      async (request: FastifyRequest): Promise<void> =>
        request.resolve(resource as Token<ResourceReader>).load(),
      itemPathFlaw
    ),
    version(version: string, definition: OfferOptions): object {
      const offer = createOffer(name, version, table, options, definition)
      offers.add(versions.get(version, name), offer)
      for (const mode of ['page', 'list', 'item'] as const) {
        const parameters = parametersOf(offer, mode)
        findContract(queries[mode])!.define(
          version,
          { schema: querySchema(offer, parameters) },
          { intercept: createQueryIntercept(offer, mode, parameters) }
        )
      }
      // An id of the wrong form names no item, so item() answers it with the same 404 as any other.
      const schema = {
        type: 'object',
        required: [offer.names.id],
        properties: { [offer.names.id]: offer.item.schema }
      }
      findContract(params)!.define(version, { schema }, { intercept: (sent) => sent })
      findContract(page)!.define(
        version,
        offer.envelope ?? { schema: pageSchema(output, offer.total) }
      )
      return resource
    }
  }
  return resource
}

/**
 * Declares what a list and its items offer. Each `.version()` then names that version's filters, sorters and inclusions.
 *
 * @example
 * const Tracks = defineResource(api, 'Tracks', { repository: repositories.track, output: Track, database: Db })
 *   .version('v1', { sorters: { name: 'name' }, inclusions: { album: 'album' } })
 *
 * app.get('/tracks', { schema: Tracks.schemas.page }, (request) => request.resolve(Tracks).page())
 */
export function defineResource<
  S extends Schema,
  Table extends TableName<S>,
  Name extends string,
  Model
>(
  api: Api<Name>,
  name: string,
  options: ResourceOptions<S, Table, Model>
): Resource<S, Table, Name> {
  // The types were checked on the way in, and are restored on the way out. Between the two, columns are names.
  return createResource(api as never, name, options as never) as never
}
