import assert from 'node:assert/strict'
import t from 'tap'
import fc from 'fast-check'
import { Ajv } from 'ajv'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { parseDecimal } from '../../../lib/contracts/read/coerce.js'
import { createApp } from '../../support/app.js'

const RUNS = { seed: 20, numRuns: 100 }
const text = fc.string({
  unit: fc.oneof(
    fc.constantFrom('"', '\\', '\n', '\0', '\ud83d', '\u2028', '/'),
    fc.string({ unit: 'grapheme-ascii', minLength: 1, maxLength: 1 })
  ),
  maxLength: 4
})
const key = text.filter((name) => name.isWellFormed())
const SCALARS = {
  string: [Type.String(), text],
  integer: [Type.Integer(), fc.maxSafeInteger()],
  number: [
    Type.Number(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0)
  ],
  boolean: [Type.Boolean(), fc.boolean()]
}

/**
 * A description of a schema. A contract's model is its wire value in a box, so a map that is missed
 * or runs twice shows.
 */
const { node: nodes } = fc.letrec((tie) => ({
  node: fc
    .oneof(
      { maxDepth: 4, depthSize: 'medium' },
      fc.record({ is: fc.constant('scalar'), type: fc.constantFrom(...Object.keys(SCALARS)) }),
      fc.record({
        is: fc.constantFrom('array', 'record', 'nullable', 'contract'),
        of: tie('node')
      }),
      fc.record({
        is: fc.constantFrom('tuple', 'tagged'),
        all: fc.array(tie('node'), { minLength: 2, maxLength: 3 })
      }),
      fc.record({
        is: fc.constant('object'),
        fields: fc.uniqueArray(fc.tuple(key, tie('node'), fc.boolean()), {
          selector: ([name]) => name,
          maxLength: 4
        })
      })
    )
    .map((node) => (node.is === 'nullable' && allowsNull(node.of) ? node.of : node))
}))

function allowsNull(node) {
  return node.is === 'nullable' || (node.is === 'contract' && allowsNull(node.of))
}

/** `wrap` makes a contract of a schema, or leaves it plain. */
function schemaOf(node, wrap) {
  const inner = (child) => schemaOf(child, wrap)
  switch (node.is) {
    case 'scalar':
      return SCALARS[node.type][0]
    case 'array':
      return Type.Array(inner(node.of))
    case 'record':
      return Type.Object({}, { additionalProperties: inner(node.of) })
    case 'nullable':
      return Type.Union([inner(node.of), Type.Null()])
    case 'contract':
      return wrap(inner(node.of))
    case 'tuple':
      return Type.Tuple(node.all.map(inner))
    case 'tagged':
      return Type.Union(
        node.all.map((child, tag) => Type.Object({ value: inner(child), tag: Type.Literal(tag) }))
      )
    case 'object':
      return Type.Object(
        Object.fromEntries(
          node.fields.map(([name, child, isOptional]) => [
            name,
            isOptional ? Type.Optional(inner(child)) : inner(child)
          ])
        )
      )
  }
}

/** One value in four forms: as wire and as model, each also with undeclared fields. */
function samplesOf(node) {
  const forms = (make) =>
    Object.fromEntries(
      ['wire', 'model', 'noisyWire', 'noisyModel'].map((form) => [form, make(form)])
    )
  const list = (items) => forms((form) => items.map((item) => item[form]))
  const object = (entries, noise) =>
    forms((form) => ({
      ...Object.fromEntries(entries.map(([name, item]) => [name, item[form]])),
      ...(form.startsWith('noisy') ? noise : {})
    }))
  switch (node.is) {
    case 'scalar':
      return SCALARS[node.type][1].map((value) => forms(() => value))
    case 'array':
      return fc.array(samplesOf(node.of), { maxLength: 3 }).map(list)
    case 'record':
      return fc
        .array(fc.tuple(key, samplesOf(node.of)), { maxLength: 3 })
        .map((entries) => object(entries, {}))
    case 'nullable':
      return fc.oneof(samplesOf(node.of), fc.constant(forms(() => null)))
    case 'contract':
      return samplesOf(node.of).map((item) =>
        forms((form) => (/model/i.test(form) ? { box: item[form] } : item[form]))
      )
    case 'tuple':
      return fc.tuple(...node.all.map(samplesOf)).map(list)
    case 'tagged':
      return fc.oneof(
        ...node.all.map((child, tag) =>
          samplesOf(child).map((item) =>
            object(
              [
                ['value', item],
                ['tag', forms(() => tag)]
              ],
              { EXTRA: 1 }
            )
          )
        )
      )
    case 'object':
      return fc
        .tuple(
          ...node.fields.map(([name, child, isOptional]) =>
            fc.tuple(
              fc.constant(name),
              isOptional ? fc.option(samplesOf(child), { freq: 2 }) : samplesOf(child)
            )
          )
        )
        .map((entries) =>
          object(
            entries.filter(([, item]) => item !== null),
            { EXTRA: { secret: 1 } }
          )
        )
  }
}

const cases = nodes.chain((node) =>
  fc.tuple(fc.constant(node), fc.array(samplesOf(node), { minLength: 3, maxLength: 3 }))
)

const apis = Object.fromEntries(
  ['types', 'full', 'off'].map((replyCheck) => [
    replyCheck,
    defineApi({ versions: ['v1'], replyCheck })
  ])
)

function define(node, direction, map, replyCheck = 'types') {
  const api = apis[replyCheck]
  return api[direction]('Root').version('v1', {
    schema: schemaOf(node, (schema) => api[direction]('Box').version('v1', { schema, map }))
  })
}

/** Replaces one part of a value, or removes it. */
function spoil(value, [step, ...steps], replacement) {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : []
  if (step === undefined || keys.length === 0) return replacement
  const copy = structuredClone(value)
  const name = keys[step % keys.length]
  copy[name] = spoil(value[name], steps, replacement)
  return JSON.parse(JSON.stringify(copy))
}

function accepts(convert, code) {
  try {
    convert()
    return true
  } catch (error) {
    assert.equal(error.code, code)
    return false
  }
}

t.test('the writer gives the wire value of any model, in every mode', async (t) => {
  const outcome = fc.check(
    fc.property(cases, fc.constantFrom('types', 'full', 'off'), ([node, samples], replyCheck) => {
      const Output = define(node, 'output', ({ box }) => box, replyCheck)
      for (const { noisyModel, wire } of samples) {
        assert.deepEqual(Output.render('v1', noisyModel), wire)
      }
    }),
    RUNS
  )
  t.equal(fc.defaultReportMessage(outcome), undefined)
})

t.test(
  'every UTF-16 unit is escaped as JSON.stringify does it, in short and long texts',
  async (t) => {
    const fields = Type.Object({
      short: Type.String(),
      long: Type.Union([Type.String(), Type.Null()]),
      items: Type.Array(Type.String())
    })
    const rows = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).map(
      (unit) => ({ short: unit, long: unit.padStart(40), items: [unit] })
    )
    const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
    app.get(
      '/texts',
      { version: true, schema: { response: { 200: Type.Array(fields) } } },
      async () => rows
    )
    t.ok((await app.inject('/v1/texts')).body === JSON.stringify(rows))
  }
)

t.test('the reader gives the model of any wire value', async (t) => {
  const outcome = fc.check(
    fc.property(cases, ([node, samples]) => {
      const Input = define(node, 'input', (wire) => ({ box: wire }))
      for (const { noisyWire, model } of samples) {
        assert.deepEqual(Input.parse('v1', noisyWire), model)
      }
    }),
    RUNS
  )
  t.equal(fc.defaultReportMessage(outcome), undefined)
})

t.test('reader and writer refuse a spoilt value exactly when Ajv does', async (t) => {
  const ajv = new Ajv({ strict: false })
  const verdicts = { true: 0, false: 0 }
  const replacements = fc.constantFrom(undefined, null, 0, 1, 1.5, '1', 'true', false, [], [1], {})
  const outcome = fc.check(
    fc.property(
      cases,
      fc.array(fc.nat(), { maxLength: 5 }),
      replacements,
      ([node, samples], steps, replacement) => {
        const fits = ajv.compile(schemaOf(node, (schema) => schema))
        const [Input, Output] = [define(node, 'input'), define(node, 'output')]
        for (const { noisyWire } of samples) {
          const value = spoil(noisyWire, steps, replacement)
          const isValid = fits(value)
          verdicts[isValid]++
          assert.equal(
            accepts(() => Input.parse('v1', value), 'LNK_INVALID_INPUT'),
            isValid
          )
          assert.equal(
            accepts(() => Output.render('v1', value), 'LNK_INVALID_REPLY'),
            isValid
          )
          if (isValid) assert.deepEqual(Output.render('v1', value), Input.parse('v1', value))
        }
      }
    ),
    RUNS
  )
  t.equal(fc.defaultReportMessage(outcome), undefined)
  t.ok(
    verdicts.true > 30 && verdicts.false > 30,
    `both verdicts are common: ${JSON.stringify(verdicts)}`
  )
})

t.test('a whole number in text is read exactly, or not at all', async (t) => {
  const nearLimit = fc
    .tuple(fc.constantFrom(0n, 2n ** 53n, -(2n ** 53n)), fc.bigInt(-1000n, 1000n))
    .map(([base, offset]) => base + offset)
  const outcome = fc.check(
    fc.property(nearLimit, (whole) => {
      const number = parseDecimal(String(whole), 'number')
      assert.equal(
        number === undefined ? undefined : BigInt(number),
        whole < 2n ** 53n && whole > -(2n ** 53n) ? whole : undefined
      )
    }),
    RUNS
  )
  t.equal(fc.defaultReportMessage(outcome), undefined)
})
