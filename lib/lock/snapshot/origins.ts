import type { Runtime } from '../../http/runtime.js'
import { withSortedKeys } from '../../openapi/canonical.js'
import type { Definitions } from '../../versions/definitions.js'
import type { Version } from '../../versions/versions.js'
import { tokenOf, type ContractUses } from './contracts.js'
import type { Origin } from './types.js'

/** For each contract and service of a version, whose definition serves it. */
export function originsOf(
  runtime: Runtime,
  version: Version,
  uses: ContractUses
): Record<string, Origin> {
  const origins: Record<string, Origin> = {}
  const ambiguous = new Set<string>()

  function add(token: string, definitions: Definitions<unknown>): void {
    const { own } = definitions
    const serving = definitions.find(version)
    const source = own.includes(version)
      ? version
      : own.find((other) => definitions.find(other) === serving)
    if (source === undefined) return
    if (token in origins) ambiguous.add(token)
    origins[token] = { servedBy: source.name, definedIn: own.map(({ name }) => name) }
  }

  for (const contract of uses.get(version)?.keys() ?? []) {
    add(tokenOf(contract), contract.definitions)
  }
  for (const [{ name }, definitions] of runtime.bindings.tokens) add(`service ${name}`, definitions)

  // Tokens that share a name cannot be followed from one run to the next.
  for (const token of ambiguous) delete origins[token]
  return withSortedKeys(origins)
}
