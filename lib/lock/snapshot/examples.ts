import type { Contract, Example } from '../../contracts/contract.js'
import { isObject } from '../../contracts/schema/json-schema.js'
import type { Runtime } from '../../http/runtime.js'
import { copyModel } from '../../openapi/examples.js'
import type { Version } from '../../versions/versions.js'
import { finding, type Finding } from '../compare/findings.js'
import { findMismatches } from '../compare/mismatches.js'
import type { LockedExamples } from '../file/format.js'
import { siteOf, tokenOf, type ContractUses } from './contracts.js'
import type { ExampleResult } from './types.js'

/** Renders a model, or parses a wire value, in one version. */
type Convert = (value: unknown) => Promise<unknown>
type Outcome = Pick<ExampleResult, 'wire' | 'failures'>

const NO_REQUEST = 'an example runs each load, map and migrate without a request'

/**
 * Runs the examples of every contract that a version uses, with their `load` where they have one.
 */
export async function runExamples(
  runtime: Runtime,
  version: Version,
  uses: ContractUses,
  locked: LockedExamples
): Promise<ExampleResult[]> {
  const results: ExampleResult[] = []
  for (const [token, contract] of contractsWithExamples(runtime)) {
    const { direction, convertAsync } = contract
    const site = siteOf(runtime, uses, contract, version)
    if (site === undefined || convertAsync === undefined) continue

    const { loads } = contract.definitions.get(version)
    const convert: Convert = (value) =>
      convertAsync(version, value, site).catch((error) => {
        const mayNeedRequest = loads || error instanceof TypeError
        throw mayNeedRequest ? new Error(`${messageOf(error)} (${NO_REQUEST})`) : error
      })
    const lockedValues = new Map(Object.entries(locked[token] ?? {}))
    for (const example of contract.examples.values()) {
      const { name } = example
      const outcome =
        direction === 'output'
          ? await renderExample(convert, example)
          : await parseExample(convert, example, version, lockedValues.get(name))
      if (outcome !== undefined) results.push({ token, name, direction, ...outcome })
    }
  }
  return results
}

/** By token. Those that share a name are numbered in the order of their declaration. */
function contractsWithExamples(runtime: Runtime): Map<string, Contract> {
  const contracts = new Map<string, Contract>()
  for (const contract of runtime.api.contracts) {
    if (contract.examples.size === 0) continue
    let token = tokenOf(contract)
    for (let count = 2; contracts.has(token); count++) token = `${tokenOf(contract)} #${count}`
    contracts.set(token, contract)
  }
  return contracts
}

async function renderExample(render: Convert, { model }: Example): Promise<Outcome> {
  try {
    return { wire: await render(copyModel(model)), failures: [] }
  } catch (error) {
    return { failures: [finding('breaking', 'example', `cannot be rendered: ${messageOf(error)}`)] }
  }
}

/** Gives nothing where the version has no value for the example. */
async function parseExample(
  parse: Convert,
  example: Example,
  version: Version,
  locked: unknown
): Promise<Outcome | undefined> {
  const { model, sent } = example
  const wire = sent.has(version)
    ? asJson(sent.get(version))
    : await inheritedValue(parse, example, version)
  if (wire === undefined && locked === undefined) return undefined

  const failures = wire === undefined ? [] : await findFailures(parse, wire, model, 'what is sent')
  if (failures.length > 0 || locked === undefined) return { wire, failures }

  // Old clients still send the locked value, even if the example was changed along with the map.
  const old = withAddedFields(locked, wire)
  const ofLocked = await findFailures(parse, old, model, 'the locked value')
  // A locked value that fails is not kept, or `lock --force` could never settle it.
  const kept = ofLocked.length === 0 ? locked : undefined
  return { wire: wire ?? kept, failures: ofLocked }
}

/** A version that the example does not list is held to an older one's value, if that fits it. */
async function inheritedValue(
  parse: Convert,
  { model, sent }: Example,
  version: Version
): Promise<unknown> {
  const older = [...sent.keys()].filter(({ index }) => index < version.index)
  const [nearest] = older.sort((a, b) => b.index - a.index)
  if (nearest === undefined) return undefined
  const wire = asJson(sent.get(nearest))
  const failures = await findFailures(parse, wire, model, 'what is sent')
  return failures.length === 0 ? wire : undefined
}

async function findFailures(
  parse: Convert,
  wire: unknown,
  model: unknown,
  label: string
): Promise<Finding[]> {
  let parsed: unknown
  try {
    parsed = await parse(wire)
  } catch (error) {
    return [finding('breaking', 'example', `${label} cannot be parsed: ${messageOf(error)}`)]
  }
  const mismatches = findMismatches(model, parsed, { allowsAddedFields: false })
  return mismatches.map(({ field, expected, actual }) =>
    finding(
      'breaking',
      'example',
      `is ${expected} in the model, but ${actual} from ${label}`,
      field
    )
  )
}

/** The locked value, with the fields that the example has gained since. */
function withAddedFields(locked: unknown, current: unknown): unknown {
  if (Array.isArray(locked) && Array.isArray(current)) {
    return locked.map((item, index) => withAddedFields(item, current[index]))
  }
  if (!isObject(locked) || !isObject(current)) return locked
  const kept = Object.entries(locked).map(([name, value]) => [
    name,
    withAddedFields(value, current[name])
  ])
  return { ...current, ...Object.fromEntries(kept) }
}

function asJson(value: unknown): unknown {
  return value === undefined ? undefined : JSON.parse(JSON.stringify(value))
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
