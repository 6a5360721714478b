import { MAX_DEPTH } from '../read/reader.js'
import {
  firstContractOf,
  jsonTypeOf,
  type ArrayShape,
  type Field,
  type ObjectShape,
  type ReferenceShape,
  type ScalarShape,
  type Shape,
  type UnionShape
} from '../schema/shape.js'
import { planUnion, type Choice } from '../schema/union.js'
import { isOpaque, toJson, type Write, type WriterRuntime } from './runtime.js'
import type { WriterTests } from './branch-tests.js'

const quote = JSON.stringify
const DEPTH_GUARD = `if (d >= ${MAX_DEPTH}) rt.tooDeep()`

const SCALAR_TESTS: Record<ScalarShape['type'], [test: string, text: string]> = {
  string: ['typeof x === "string"', 'rt.string(x)'],
  integer: ['Number.isSafeInteger(x)', '"" + x'],
  number: ['Number.isFinite(x)', '"" + x'],
  boolean: ['typeof x === "boolean"', '(x ? "true" : "false")'],
  null: ['x === null', '"null"']
}

/** Whether every string is written as it is: the shape is a text, or a text or null. */
function takesAnyText(shape: Shape): boolean {
  if (shape.kind === 'union') {
    return shape.branches.some(
      (branch) => branch.shape.kind === 'scalar' && takesAnyText(branch.shape)
    )
  }
  return shape.kind === 'scalar' && shape.type === 'string' && shape.values === undefined
}

function readField(name: string): string {
  const key = quote(name)
  return `k = ${key}\nx = ${name in Object.prototype ? `Object.hasOwn(v, ${key}) ? v[${key}] : undefined` : `v[${key}]`}`
}

/**
 * Generates a function that maps, checks and stringifies a value in one pass.
 * In the generated code `v` is a function's value, `x` the part being written, `c` the context and `d` the depth.
 * Names from the schema enter the source only as JSON string literals; everything else is passed in as a constant.
 */
export function generateWriter(
  root: Shape,
  owner: string,
  runtime: WriterRuntime,
  tests: WriterTests
): Write {
  const constants: unknown[] = []
  const declarations: string[] = []
  const names = new Map<Shape, string>()
  const constant = (value: unknown): string => `k${constants.push(value) - 1}`

  function functionFor(shape: Shape): string {
    let name = names.get(shape)
    if (name === undefined) {
      names.set(shape, (name = `w${names.size}`))
      const body = bodyOf(shape)
      declarations.push(`function ${name} (v, c, d) {\nlet x = v\n${body}\n}`)
    }
    return name
  }

  /** Declares a list of rivals, and gives its name. */
  function rivals(entries: Array<[Shape, object]>): string {
    const items = entries.map(
      ([shape, traits]) => `{ ...${constant(traits)}, write: ${functionFor(shape)} }`
    )
    const list = `u${declarations.length}`
    declarations.push(`const ${list} = [${items.join(', ')}]`)
    return list
  }

  /** An expression that gives the JSON text of `x`. */
  function text(shape: Shape, depth = 'd + 1'): string {
    if (shape.kind === 'any') return 'rt.any(x)'
    if (shape.kind !== 'scalar') {
      const call = `${functionFor(shape)}(x, c, ${depth})`
      // Most unions are a nullable scalar, whose common case needs no call.
      const scalar =
        shape.kind === 'union'
          ? shape.branches
              .map((branch) => branch.shape)
              .find((branch) => branch.kind === 'scalar' && branch.values === undefined)
          : undefined
      return scalar?.kind === 'scalar'
        ? `(${SCALAR_TESTS[scalar.type].join(' ? ')} : ${call})`
        : call
    }
    const [test, written] = SCALAR_TESTS[shape.type]
    const listed =
      shape.values === undefined
        ? written
        : `(rt.trials === 0 || ${constant(shape.values)}.includes(x) ? ${written} : rt.mismatch(x, "a listed value"))`
    return `(${test} ? ${listed} : rt.scalar(x, ${constant(shape)}))`
  }

  function bodyOf(shape: Shape): string {
    switch (shape.kind) {
      case 'object':
        return object(shape)
      case 'array':
        return array(shape)
      case 'union':
        return union(shape)
      case 'reference':
        return reference(shape)
      default:
        return `return ${text(shape)}`
    }
  }

  function reference({ use, target }: ReferenceShape): string {
    if (use === undefined) return `return ${text(target, 'd')}`
    const settled = 'if (x instanceof Promise) rt.promised(x)'
    return `try {
        ${settled}
        ${use.definition.steps.map((step) => `x = ${constant(step)}(x, c)\n${settled}`).join('\n')}
        return ${text(target, 'd')}
      } catch (e) { throw rt.inContract(e, ${quote(use.contract.name)}) }`
  }

  /** Writes `x` after its key. A default is a wire value, which no contract inside it may map again. */
  function field(
    { shape, required, default: fallback }: Field,
    keyWith: (suffix: string) => string
  ): string {
    const key = keyWith('')
    const general = `${key} + ${text(shape)}`
    // Each join costs, so the opening quote of a text goes with its key.
    const write = `s += ${takesAnyText(shape) ? `typeof x === "string" && rt.isPlain(x) ? ${keyWith('"')} + x + '"' : ${general}` : general}`
    if (fallback === undefined) {
      return `if (x !== undefined) ${write}\n${required ? 'else rt.refuse("is required, but missing")' : ''}`
    }
    if (firstContractOf(shape) === undefined) {
      return `if (x === undefined) x = ${constant(fallback)}\n${write}`
    }
    return `if (x !== undefined) ${write}\nelse s += ${key} + ${quote(quote(fallback))}`
  }

  function object(shape: ObjectShape): string {
    // Once a required field is written, the comma before each later one is known here and needs no test.
    let started = false
    const key =
      (name: string, isFirst: boolean) =>
      (suffix: string): string => {
        const [first, later] = ['', ','].map((comma) =>
          quote(`${comma}${quote(name)}:${suffix}`)
        ) as [string, string]
        return isFirst ? first : started ? later : `(s === "{" ? ${first} : ${later})`
      }
    const fields = [...shape.fields]
      .filter(([, { cases }]) => cases === undefined)
      .map(([name, declared], index) => {
        const source = `${readField(name)}
        ${field(declared, key(name, index === 0))}`
        started ||= declared.required && runtime.checked
        return source
      })
    // These come last, since their conditions test what has been written before them.
    const conditional = [...shape.fields].flatMap(([name, { cases, required }]) => {
      if (cases === undefined) return []
      const list = rivals(
        cases.map((one) => [
          one.shape,
          { holds: tests.condition(one.when, shape), isAny: one.shape.kind === 'any' }
        ])
      )
      return `${readField(name)}
        ${required ? 'if (x === undefined) rt.refuse("is required, but missing")' : ''}
        if (x !== undefined) x = rt.conditional(${list}, wire ??= JSON.parse(s + "}"), x, c, d + 1)
        if (x !== undefined) s += ${key(name, false)('')} + x`
    })
    const extras = [
      ...shape.patterns.map(([pattern, child]) => [`${constant(pattern)}.test(k)`, child] as const),
      ...(shape.extra === undefined ? [] : [['true', shape.extra] as const])
    ]
    const loop = `for (k of Object.keys(v)) {
      x = v[k]
      if (x === undefined || ${constant(shape.fields)}.has(k)) continue
      ${extras.map(([test, child]) => `if (${test}) s += (s === "{" ? "" : ",") + rt.string(k) + ":" + ${text(child)}`).join('\nelse ')}
    }`
    // Where a required field would be missed, that refuses a Map or a promise at no cost.
    const opaque = started && extras.length === 0 ? '' : ` || ${constant(isOpaque)}(v)`
    return `if (typeof v === "object" && v !== null && typeof v.toJSON === "function") v = v.toJSON()
      if (typeof v !== "object" || v === null || Array.isArray(v)${opaque}) return rt.mismatch(x, "a plain object")
      ${DEPTH_GUARD}
      let k, s = "{"
      try {
        ${fields.join('\n')}
        ${extras.length > 0 ? loop : ''}
        ${conditional.length > 0 ? ['let wire', ...conditional].join('\n') : ''}
      } catch (e) { throw rt.at(e, k) }
      return s + "}"`
  }

  function array({ tuple, required, items }: ArrayShape): string {
    const item = [
      ...tuple.map((shape, index) => `i === ${index} ? ${text(shape)} : `),
      text(items)
    ].join('')
    return `if (!Array.isArray(v) && !Array.isArray(v = ${constant(toJson)}(v))) return rt.mismatch(x, "array")
      ${DEPTH_GUARD}
      ${required > 0 ? `if (v.length < ${required}) rt.refuse("must have ${required} items")` : ''}
      let i = 0, s = "["
      try {
        for (; i < v.length; i++) {
          x = v[i]
          if (i > 0) s += ","
          s += ${item}
        }
      } catch (e) { throw rt.at(e, i) }
      return s + "]"`
  }

  function chosen(choice: Choice, type: string): string {
    if (choice.by === 'type') return `return ${text(choice.shape, 'd')}`
    if (choice.by === 'tag') {
      const cases = [...choice.shapes].map(
        ([literal, shape]) => `case ${constant(literal)}: return ${text(shape, 'd')}`
      )
      return `switch (x[${quote(choice.tag)}]) {\n${cases.join('\n')}\n}
        return rt.mismatch(x, ${quote(`a branch of its union, told by "${choice.tag}"`)})`
    }
    const shapes = choice.branches.map((branch) => branch.shape)
    const [first] = shapes
    if (
      first?.kind === 'scalar' &&
      shapes.every((shape) => shape.kind === 'scalar' && shape.type === first.type)
    ) {
      const lists = (shapes as ScalarShape[]).map((shape) => shape.values)
      return `return ${text({ ...first, values: lists.includes(undefined) ? undefined : lists.flat() })}`
    }
    // A scalar has no fields to give away, whichever branch writes it.
    const list = rivals(
      choice.branches.map((branch) => [
        branch.shape,
        type === 'object' || type === 'array' ? tests.rival(branch, choice.branches) : {}
      ])
    )
    return `return rt.bestOf(${list}, x, c, d)`
  }

  function union(shape: UnionShape): string {
    const { choices, otherwise } = planUnion(shape, 'output', owner)
    const nullable = choices.get('null')?.by === 'type' ? 'if (x === null) return "null"' : ''
    // A contract needs the model itself; any other branch is chosen by what the value is in JSON.
    const json =
      otherwise === undefined ? `if (typeof x === "object") x = ${constant(toJson)}(x)` : ''
    const cases = [...choices].map(([type, choice]) => {
      const keepsDate = type === 'string' && choice.by === 'type'
      return `case ${quote(type)}: ${type === 'number' ? 'case "bigint":' : ''} ${keepsDate ? 'x = v;' : ''} ${chosen(choice, type)}`
    })
    return `${nullable}
      ${json}
      switch (${constant(jsonTypeOf)}(x)) {\n${cases.join('\n')}\n}
      return ${otherwise === undefined ? `rt.mismatch(v, ${quote([...choices.keys()].join(' or ') || 'absent')})` : text(otherwise, 'd')}`
  }

  const entry = functionFor(root)
  const source = `"use strict"\n${constants.map((_, index) => `const k${index} = constants[${index}]`).join('\n')}\n${declarations.join('\n')}\nreturn ${entry}`
  // eslint-disable-next-line no-new-func
  return new Function('rt', 'constants', source.replace(/\n\s+/g, '\n'))(runtime, constants)
}
