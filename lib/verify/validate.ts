import { isDeepStrictEqual } from 'node:util'
import { Contract, type Definition } from '../contracts/contract.js'
import { schemaOf } from '../contracts/handle.js'
import {
  followPointer,
  fromPointer,
  isObject,
  type SchemaObject
} from '../contracts/schema/json-schema.js'
import type { Issue } from '../contracts/schema/issues.js'
import { printExactly } from '../lock/compare/mismatches.js'
import { isStandIn, reportIfStandIn, STAND_IN_AS_JSON } from './stand-ins.js'
import type { Subject } from './subject.js'

/** Gives what is wrong with a value, if anything. */
export type Validate = (value: unknown) => string | undefined

const MAX_PRINTED = 200
/** What Refine, Zod, Valibot and ArkType call the issue of a check that is a function. */
const REFINEMENTS = ['refine', 'custom', 'check', 'partial_check', 'predicate']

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
      const issue = deepestOf(issuesOf(error))
      if (issue === undefined) return `it cannot be read (${error})`
      reportIfStandIn(followPointer(value, issue.instancePath))
      return describeIssue(issue, json)
    }
  }
}

/** Reads as an input's definition does, nested inputs included, but without its own steps. */
export function createSteplessReader(
  { compiler, contract, version, site }: Subject,
  definition: Definition
): (value: unknown) => unknown {
  const stepless = new Contract(contract.versions, contract.name, 'input', contract.fillsDefaults)
  stepless.define(version.name, { schema: definition.source })
  const reader = compiler.reader(schemaOf(stepless), version, site)
  return (value) => reader.read(value, { version: version.name }, false)
}

/**
 * Runs the checks of an input that JSON Schema cannot say, such as Zod's `refine`. Its other issues
 * do not count: they are about what is sent, and a migration gives what has been read.
 */
export function createRefinementCheck(subject: Subject, definition: Definition): Validate {
  const read = createSteplessReader({ ...subject, version: definition.version }, definition)
  return (value) => {
    try {
      read(asJson(value))
      return undefined
    } catch (error) {
      const issue = issuesOf(error).find(({ keyword }) => REFINEMENTS.includes(keyword))
      return issue && `${fieldOf(issue)} fails a refinement (${issue.message})`
    }
  }
}

/** Why the compiler has refused a schema. Any other error is a fault, and must fail the command. */
export function explainSchemaError(error: unknown): string {
  const { code, message } = Object(error) as NodeJS.ErrnoException
  if (String(code).startsWith('LNK_')) return message
  throw error
}

export function knowsFormat(subject: Subject, format: string): boolean {
  try {
    createValidator(subject, { type: 'string', format })
    return true
  } catch {
    return false
  }
}

/**
 * Stands for a value that JSON cannot hold. It has no JSON type, so it fails any that is asked for.
 */
function notJson(value: unknown): symbol {
  return Symbol(printExactly(value))
}

/** The value as it would be written: a `Date` as text, and without its undefined fields. */
function asJson(value: unknown, parents: readonly unknown[] = []): unknown {
  if (isStandIn(value)) return { ...STAND_IN_AS_JSON }
  if (typeof value === 'bigint') return Number(value)
  if (typeof value === 'number') return Number.isFinite(value) ? value : notJson(value)
  if (value instanceof Date && Number.isNaN(value.getTime())) return notJson(value)
  // A model may refer back to its owner, in a field that is never written.
  if (parents.includes(value)) return Symbol('a circular reference')

  const convert = (member: unknown): unknown => asJson(member, [...parents, value])
  if (Array.isArray(value)) return value.map(convert)
  if (!isObject(value)) return value
  if (typeof value.toJSON === 'function') return asJson(value.toJSON(), parents)
  const fields = fieldNamesOf(value).map((name) => [name, convert(value[name])])
  return Object.fromEntries(fields.filter(([, field]) => field !== undefined))
}

/** The writer also reads the getters of a class. */
function fieldNamesOf(object: object): string[] {
  const names = Object.keys(object)
  let prototype: object | null = Object.getPrototypeOf(object)
  while (prototype !== null && prototype !== Object.prototype) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (get !== undefined) names.push(name)
    }
    prototype = Object.getPrototypeOf(prototype)
  }
  return names
}

/** A refusal's class is that of the app's copy of this package, which may not be ours. */
function issuesOf(error: unknown): readonly Issue[] {
  return (Object(error) as { issues?: Issue[] }).issues ?? []
}

/** Of the issues of a union, the deepest says most. */
function deepestOf(issues: readonly Issue[]): Issue | undefined {
  const depthOf = ({ instancePath }: Issue): number => fromPointer(instancePath).length
  // That a value is not a stand-in is no news.
  const telling = issues.filter(
    ({ params }) => !isDeepStrictEqual(params.allowedValue, STAND_IN_AS_JSON)
  )
  return telling.toSorted((a, b) => depthOf(b) - depthOf(a))[0]
}

function describeIssue(issue: Issue, json: unknown): string {
  const { instancePath, keyword, message } = issue
  if (keyword === 'required') return `${fieldOf(issue)} ${message}`
  const value = followPointer(json, instancePath)
  const text = typeof value === 'symbol' ? value.description : printExactly(value)
  return `${fieldOf(issue)} ${message}, but is ${text?.slice(0, MAX_PRINTED)}`
}

function fieldOf({ instancePath }: Issue): string {
  return fromPointer(instancePath).join('.') || 'it'
}
