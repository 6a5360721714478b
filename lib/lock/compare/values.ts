import {
  followPointer,
  isObject,
  type JsonSchema,
  type SchemaObject
} from '../../contracts/schema/json-schema.js'
import { admits } from './limits.js'
import { canonical, collect, isProse, withoutProse } from './keywords.js'

/** One type of value, with the schemas that all apply to it. */
export interface Form {
  /** A JSON type other than `null` and `boolean`, whose values are literals; or `integer`; or `any`. */
  readonly type: string
  readonly all: readonly SchemaObject[]
  readonly reader: Reader
}

/** What a schema allows, however it is spelt: references, intersections and unions are resolved, one level deep. */
export interface Values {
  readonly forms: readonly Form[]
  /** By their canonical JSON. */
  readonly literals: ReadonlyMap<string, unknown>
  readonly default: unknown
  readonly description: unknown
  /** Whether a `oneOf` refuses a value that fits two forms. */
  readonly isExclusive: boolean
  /** The fingerprint of a schema that has too many alternatives to list. */
  readonly unlisted?: string
}

// An intersection of unions multiplies their branches.
const MAX_ALTERNATIVES = 256
const COMBINING = new Set(['$ref', 'allOf', 'anyOf', 'oneOf', 'default', 'discriminator'])
const IMPLIED_TYPES = {
  object: ['properties', 'patternProperties', 'additionalProperties', 'required'],
  array: ['items', 'prefixItems']
}

type Alternatives = SchemaObject[][]

/** Reads the schemas of one document. The same schemas give the same object, which is how a recursion is seen to close. */
export class Reader {
  readonly #document: object
  readonly #ids = new Map<JsonSchema, number>()
  readonly #values = new Map<string, Values>()
  readonly #forms = new Map<string, Form>()

  constructor(document: object) {
    this.#document = document
  }

  /** The values that fit all of `schemas`. */
  values(schemas: readonly JsonSchema[]): Values {
    const key = this.#keyOf(schemas)
    if (!this.#values.has(key)) this.#values.set(key, this.#read(schemas))
    return this.#values.get(key)!
  }

  form(type: string, all: readonly SchemaObject[]): Form {
    const key = `${type} ${this.#keyOf(all)}`
    if (!this.#forms.has(key)) this.#forms.set(key, { type, all, reader: this })
    return this.#forms.get(key)!
  }

  /** Equal for schemas that differ only in prose and in the names of components. */
  fingerprint(schemas: readonly JsonSchema[]): string {
    const reached: JsonSchema[] = []
    const numbered = (schema: JsonSchema): unknown => {
      if (!isObject(schema)) return schema
      const copy = withoutProse(schema, numbered)
      if (typeof copy.$ref !== 'string') return copy
      const target = this.#resolve(copy.$ref)
      return {
        ...copy,
        $ref: reached.includes(target) ? reached.indexOf(target) : reached.push(target) - 1
      }
    }
    const parts = schemas.map(numbered)
    for (const target of reached) parts.push(numbered(target))
    return canonical(parts)
  }

  #keyOf(schemas: readonly JsonSchema[]): string {
    return [...new Set(schemas)]
      .map((schema) => this.#ids.get(schema) ?? this.#ids.set(schema, this.#ids.size).get(schema))
      .sort()
      .join()
  }

  #resolve(reference: string): JsonSchema {
    const target = followPointer(this.#document, reference)
    if (!isObject(target) && typeof target !== 'boolean') {
      throw new TypeError(`the reference ${reference} leads nowhere`)
    }
    return target
  }

  #read(schemas: readonly JsonSchema[]): Values {
    const notes = {
      default: undefined as unknown,
      description: undefined as unknown,
      isExclusive: false
    }
    const branchDescriptions: unknown[] = []
    let isListed = true
    const intersect = (left: Alternatives, right: Alternatives): Alternatives => {
      isListed &&=
        left.length * right.length <= Math.max(MAX_ALTERNATIVES, left.length, right.length)
      return isListed
        ? left.flatMap((some) => right.map((others) => [...new Set([...some, ...others])]))
        : []
    }
    const expand = (schema: JsonSchema, trail: JsonSchema[], inUnion: boolean): Alternatives => {
      if (typeof schema === 'boolean') return schema ? [[]] : []
      if (
        trail.includes(schema) ||
        (isObject(schema.not) && Object.keys(schema.not).every(isProse))
      ) {
        return []
      }
      if (!inUnion && notes.default === undefined) notes.default = schema.default
      if (!inUnion) notes.description ??= schema.description
      else if (schema.description !== undefined && schema.type !== 'null') {
        branchDescriptions.push(schema.description)
      }
      notes.isExclusive ||= 'oneOf' in schema
      const inner = [...trail, schema]
      const parts = [
        ...collect<string>([schema], '$ref').map((reference) => this.#resolve(reference)),
        ...collect<JsonSchema[]>([schema], 'allOf').flat()
      ]
      const unions = ['anyOf', 'oneOf'].flatMap((keyword) =>
        collect<JsonSchema[]>([schema], keyword)
      )
      return [
        ...parts.map((part) => expand(part, inner, inUnion)),
        ...unions.map((branches) => branches.flatMap((branch) => expand(branch, inner, true)))
      ].reduce(intersect, [Object.keys(schema).every(isSilent) ? [] : [schema]])
    }

    const alternatives = schemas.map((schema) => expand(schema, [], false)).reduce(intersect, [[]])
    if (!isListed) {
      return { ...notes, forms: [], literals: new Map(), unlisted: this.fingerprint(schemas) }
    }
    // A value that may be null means what its one other branch does.
    if (alternatives.filter((all) => !all.some(({ type }) => type === 'null')).length === 1) {
      notes.description ??= branchDescriptions[0]
    }
    // Two references to one component are two schemas, but the same values.
    const key = canonical([notes, alternatives.map((all) => this.#keyOf(all))])
    if (!this.#values.has(key)) this.#values.set(key, { ...notes, ...this.#sort(alternatives) })
    return this.#values.get(key)!
  }

  #sort(alternatives: Alternatives): Pick<Values, 'forms' | 'literals'> {
    const forms = new Set<Form>()
    const literals = new Map<string, unknown>()
    for (const all of alternatives) {
      const lists = [
        ...collect(all, 'const').map((value) => [value]),
        ...collect<unknown[]>(all, 'enum')
      ]
      const allowed = lists.map((list) => new Set(list.map(canonical)))
      for (const type of typesOf(all)) {
        const form = this.form(type, all)
        const listed = lists[0] ?? { null: [null], boolean: [false, true] }[type]
        if (listed === undefined) forms.add(form)
        for (const value of listed ?? []) {
          if (allowed.every((set) => set.has(canonical(value))) && admits(form, value) !== false) {
            literals.set(canonical(value), value)
          }
        }
      }
    }
    return { forms: [...forms], literals }
  }
}

/** Whether a keyword leaves no trace in a form. */
export function isSilent(keyword: string): boolean {
  return COMBINING.has(keyword) || isProse(keyword)
}

function typesOf(all: SchemaObject[]): string[] {
  const lists = collect<string | string[]>(all, 'type').map((type) => [type].flat())
  if (lists.length === 0) {
    return [
      Object.entries(IMPLIED_TYPES).find(([, keywords]) =>
        keywords.some((keyword) => collect(all, keyword).length > 0)
      )?.[0] ?? 'any'
    ]
  }
  return [...new Set(lists.flat())].filter((type) =>
    lists.every((list) => list.includes(type) || (type === 'integer' && list.includes('number')))
  )
}
