import type { Site } from '../../contracts/compiler.js'
import type { Contract, Direction } from '../../contracts/contract.js'
import type { Bundle } from '../../contracts/schema/bundle.js'
import { errorSchemaOf } from '../../http/replies/errors/formats.js'
import { replyEntries, requestSchemas, schemasIn } from '../../http/route-schemas.js'
import type { Route, Runtime } from '../../http/runtime.js'
import { sharedByAny } from '../../openapi/examples.js'
import { viewOf } from '../../openapi/route-view.js'
import type { Version } from '../../versions/versions.js'

/** Which contracts the routes and webhooks of each live version reach, and in which scope. */
export type ContractUses = ReadonlyMap<Version, ReadonlyMap<Contract, Site>>

export function findContractUses(runtime: Runtime): ContractUses {
  const { live } = runtime.api.versions
  return new Map(live.map((version) => [version, contractsIn(runtime, version)]))
}

/**
 * Where a version uses a contract. A contract that no version reaches is rendered or parsed by
 * hand. It counts from its oldest definition on, so that one made for a draft binds no release.
 */
export function siteOf(
  runtime: Runtime,
  uses: ContractUses,
  contract: Contract,
  version: Version
): Site | undefined {
  const site = uses.get(version)?.get(contract)
  if (site !== undefined) return site
  if ([...uses.values()].some((reached) => reached.has(contract))) return undefined

  const { definitions } = contract
  const hasBegun = definitions.own.some(({ index }) => index <= version.index)
  if (!hasBegun || definitions.find(version) === undefined) return undefined
  return { owner: contract.name, shared: sharedByAny(runtime.routes) }
}

/** `output Product` */
export function tokenOf({ direction, name }: Contract): string {
  return `${direction} ${name}`
}

function contractsIn(runtime: Runtime, version: Version): Map<Contract, Site> {
  const sites = new Map<Contract, Site>()
  function add(bundle: Bundle, shared?: Site['shared']): void {
    for (const { contract } of bundle.contracts.values()) {
      if (!sites.has(contract)) sites.set(contract, { owner: contract.name, shared })
    }
  }

  for (const route of runtime.routes) {
    if (route.isGenerated || !route.versions?.has(version)) continue
    for (const bundle of bundlesOf(runtime, route, version)) add(bundle, route.shared)
  }
  for (const { name, schema, versions } of runtime.api.webhooks.values()) {
    if (!versions.includes(version)) continue
    add(runtime.api.compiler.bundle(schema, version, 'output', { owner: name }))
  }
  return sites
}

function bundlesOf(runtime: Runtime, route: Route, version: Version): Bundle[] {
  const view = viewOf(runtime, route, version)
  const bundleAll = (schemas: unknown[], direction: Direction): Bundle[] =>
    schemas.map((schema) => view.bundle(schema, direction))

  const { schema } = route.options
  const replies = [...replyEntries(schema).values(), errorSchemaOf(runtime, version).schema]
  return [
    ...bundleAll(requestSchemas(schema), 'input'),
    ...bundleAll(replies.flatMap(schemasIn), 'output')
  ]
}
