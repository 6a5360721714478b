import type { TSchema } from '@sinclair/typebox'
import { findContract, type Contract, type Intercept } from '../contracts/contract.js'
import { toPointer } from '../contracts/schema/json-schema.js'
import { createIssue, Refusal } from '../contracts/schema/issues.js'
import type { Api } from '../../types/api.js'
import type { Input, Output } from '../../types/contracts.js'
import type { Values } from './kinds/kind.js'
import type { Layout } from './layout.js'
import { createBudget } from './values/budget.js'
import type { Rejection } from './values/rejection.js'

export interface Contracts {
  input: Input<Values>
  output: Output<Values>
}

/** Declares the input and the output, with a definition for each of the given versions. */
export function createContracts(
  api: Api,
  name: string,
  layouts: ReadonlyMap<string, Layout>,
  maxBytes: number
): Contracts {
  const input = api.input<Values>(`${name}Patch`)
  const inputContract = findContract(input) as Contract
  const output = api.output<Values>(name)
  for (const contract of [inputContract, findContract(output) as Contract]) {
    contract.declaredBy = 'settings'
  }
  // Versions with one layout share its schemas, so that these are compiled once.
  const schemasByLayout = new Map<Layout, { payload: TSchema; reply: TSchema }>()
  for (const [version, layout] of layouts) {
    const schemas = schemasByLayout.get(layout) ?? {
      payload: layout.payloadSchema(),
      reply: layout.replySchema()
    }
    schemasByLayout.set(layout, schemas)
    const { map, intercept } = payloadReader(layout, maxBytes)
    inputContract.define(version, { schema: schemas.payload, map }, { intercept })
    output.version(version, { schema: schemas.reply, map: (values) => layout.write(values) })
  }
  return { input, output }
}

function payloadReader(
  layout: Layout,
  maxBytes: number
): { map: (sent: unknown) => Values; intercept: Intercept } {
  function check(sent: unknown): { patch: Values; rejections: Rejection[] } {
    const budget = createBudget(maxBytes)
    const { results, rejections } = layout.read(sent, budget, (field, value) =>
      field.fromWire(value, budget)
    )
    return {
      patch: Object.fromEntries(Array.from(results, ([field, value]) => [field.name, value])),
      rejections
    }
  }

  return {
    map(sent) {
      const { patch, rejections } = check(sent)
      if (rejections.length > 0) throw toRefusal(rejections)
      return patch
    },

    // Tells a client all of its mistakes, where the schema's validator would stop at the first.
    intercept(sent, read) {
      const { patch, rejections } = check(sent)
      if (rejections.length === 0) return patch
      // In a form or a query every value is text, which `read` may still coerce to a valid one.
      const remaining = rejections.filter(({ keys }) => !passes(read, layout.isolate(sent, keys)))
      if (remaining.length > 0) throw toRefusal(remaining)
      return read(sent)
    }
  }
}

function passes(read: (value: unknown) => unknown, payload: Values | undefined): boolean {
  if (payload === undefined) return false
  try {
    read(payload)
    return true
  } catch (error) {
    if (error instanceof Refusal) return false
    throw error
  }
}

function toRefusal(rejections: Rejection[]): Refusal {
  return new Refusal(
    rejections.map(({ keys, keyword, message, params }) =>
      createIssue(toPointer(keys), keyword, message, params)
    )
  )
}
