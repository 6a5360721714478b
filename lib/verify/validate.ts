import {
  followPointer,
  fromPointer,
  isObject,
  type SchemaObject
} from '../contracts/schema/json-schema.js'
import type { Issue } from '../contracts/schema/issues.js'
import { printExactly } from '../lock/compare/mismatches.js'
import { isStandIn } from './stand-ins.js'
import type { Subject } from './subject.js'

/** Gives what is wrong with a value, if anything. */
export type Validate = (value: unknown) => string | undefined

/** Validates as the API does, with the app's own formats and keywords. */
export function createValidator(subject: Subject, schema: SchemaObject): Validate {
  const { compiler, version, site } = subject
  const reader = compiler.reader(schema, version, site)

  return (value) => {
    let json: unknown
    try {
      json = asJson(value)
      reader.read(json, { version: version.name }, false)
      return undefined
    } catch (error) {
      // A refusal's class is that of the app's copy of this package, which may not be ours.
      const { issues } = Object(error) as { issues?: Issue[] }
      return issues === undefined ? `it cannot be read (${error})` : describeIssues(issues, json)
    }
  }
}

export function knowsFormat(subject: Subject, format: string): boolean {
  try {
    createValidator(subject, { type: 'string', format })
    return true
  } catch {
    return false
  }
}

/** Stands for a value that JSON cannot hold. It has no JSON type, so it fails any that is asked for. */
function notJson(value: unknown): symbol {
  return Symbol(printExactly(value))
}

/** The value as it would be written: a `Date` as text, and without its undefined fields. */
function asJson(value: unknown): unknown {
  if (isStandIn(value)) return {}
  if (typeof value === 'bigint') return Number(value)
  if (typeof value === 'number') return Number.isFinite(value) ? value : notJson(value)
  if (value instanceof Date && Number.isNaN(value.getTime())) return notJson(value)
  if (Array.isArray(value)) return value.map(asJson)
  if (!isObject(value)) return value
  if (typeof value.toJSON === 'function') return asJson(value.toJSON())

  const fields = Object.entries(value).filter(([, field]) => field !== undefined)
  return Object.fromEntries(fields.map(([name, field]) => [name, asJson(field)]))
}

/** Of the issues of a union, the deepest says most. */
function describeIssues(issues: readonly Issue[], json: unknown): string {
  const depthOf = ({ instancePath }: Issue): number => fromPointer(instancePath).length
  const deepest = issues.reduce((best, issue) => (depthOf(issue) > depthOf(best) ? issue : best))

  const { instancePath, keyword, message } = deepest
  const field = fromPointer(instancePath).join('.') || 'it'
  if (keyword === 'required') return `${field} ${message}`
  const value = followPointer(json, instancePath)
  const text = typeof value === 'symbol' ? value.description : printExactly(value)
  return `${field} ${message}, but is ${text?.slice(0, 200)}`
}
