import { CamelCasePlugin, createQueryId, ParseJSONResultsPlugin, WithSchemaPlugin } from 'kysely'
import type { KyselyPlugin } from 'kysely'
import { BoundedCache } from '../../bounded-cache.js'
import { eb, type Row } from '../../untyped.js'
import { fingerprint } from './fingerprint.js'
import { perFields } from './per-fields.js'

// These plugins of Kysely's hold no state and never look at a bound value, so what they make of a
// statement can be cached. Any other plugin, a subclass included, runs for every statement.
const STATELESS_PLUGINS: ReadonlySet<unknown> = new Set([
  CamelCasePlugin.prototype,
  WithSchemaPlugin.prototype,
  ParseJSONResultsPlugin.prototype
])

// A plugin's options are private, and show in what it makes of this.
const SAMPLE = eb.selectFrom('sampleTABLE1').toOperationNode()

const signatures = new WeakMap<KyselyPlugin, string | undefined>()

// A signature is part of every request's cache key, so a long description gets a short number.
const numbers = new BoundedCache<string>(1000)
let nextNumber = 0

function numberOf(description: string): string {
  return numbers.get(description) ?? numbers.set(description, `${nextNumber++},`)
}

function signatureOfOne(plugin: KyselyPlugin): string | undefined {
  const prototype: unknown = Object.getPrototypeOf(plugin)
  const isPatched = Object.values(plugin).some((value) => typeof value === 'function')
  if (!STATELESS_PLUGINS.has(prototype) || isPatched) return undefined

  const transformed = plugin.transformQuery({ node: SAMPLE, queryId: createQueryId() })
  const options = JSON.stringify((plugin as { opt?: unknown }).opt)
  return numberOf(`${plugin.constructor.name}${options}${fingerprint(transformed, [])}`)
}

/** Equal for two lists of stateless plugins that do the same. Undefined if one may hold state. */
export function signatureOf(plugins: readonly KyselyPlugin[]): string | undefined {
  let signature = ''
  for (const plugin of plugins) {
    if (!signatures.has(plugin)) signatures.set(plugin, signatureOfOne(plugin))
    const own = signatures.get(plugin)
    if (own === undefined) return undefined
    signature += own
  }
  return signature
}

export type RenameRows = (rows: Row[]) => Row[]

/**
 * Does to result rows what these stateless plugins would, in a fraction of their time.
 * Undefined if they do more than rename fields.
 */
export function renamerOf(plugins: readonly KyselyPlugin[]): RenameRows | undefined {
  const [plugin, ...others] = plugins.filter((plugin) => !(plugin instanceof WithSchemaPlugin))
  if (plugin === undefined) return (rows) => rows
  if (!(plugin instanceof CamelCasePlugin) || others.length > 0) return undefined

  // The method is protected, for subclasses to use.
  const camelCase = plugin as unknown as { mapRow(row: Row): Row }
  const renameRow = perFields((fields) => compileRenamer(fields, (row) => camelCase.mapRow(row)))
  return (rows) => (rows[0] === undefined ? rows : rows.map(renameRow(rows[0])))
}

function compileRenamer(fields: readonly string[], mapRow: (row: Row) => Row): (row: Row) => Row {
  function mapValue(value: unknown): unknown {
    const mayHaveKeys = typeof value === 'object' && value !== null && !(value instanceof Date)
    return mayHaveKeys ? mapRow({ value }).value : value
  }

  const properties = fields.map((field) => {
    const [name] = Object.keys(mapRow({ [field]: null }))
    return `${JSON.stringify(name)}: mapValue(row[${JSON.stringify(field)}])`
  })
  // eslint-disable-next-line no-new-func
  const create = new Function('mapValue', `return (row) => ({ ${properties.join(', ')} })`)
  return create(mapValue)
}
