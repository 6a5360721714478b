import type { TSchema } from '@sinclair/typebox'
import { findContract, type Intercept } from '../contracts/contract.js'
import { toPointer } from '../contracts/schema/json-schema.js'
import { createIssue, Refusal } from '../contracts/schema/validator.js'
import type { Api } from '../../types/api.js'
import type { Input, Output } from '../../types/contracts.js'
import { createBudget } from './json-value.js'
import type { Values } from './kinds/kind.js'
import type { Layout } from './layout.js'
import type { Rejection } from './rejection.js'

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
  const output = api.output<Values>(name)
  const schemas = new Map<Layout, { payload: TSchema; reply: TSchema }>()
  for (const [version, layout] of layouts) {
    if (!schemas.has(layout)) {
      schemas.set(layout, { payload: layout.payloadSchema(), reply: layout.replySchema() })
    }
    const { payload, reply } = schemas.get(layout)!
    const { map, intercept } = payloadReader(layout, maxBytes)
    findContract(input)!.define(version, { schema: payload, map }, { intercept })
    output.version(version, { schema: reply, map: (values) => layout.write(values) })
  }
  return { input, output }
}

function payloadReader(
  layout: Layout,
  maxBytes: number
): { map: (sent: unknown) => Values; intercept: Intercept } {
  function check(sent: unknown): { patch: Values; rejections: Rejection[] } {
    const spend = createBudget(maxBytes)
    const { results, rejections } = layout.read(sent, spend, (field, value) =>
      field.fromWire(value, spend)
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

    // The schema's validator stops at the first mistake, and a client is told all of them.
    intercept(sent, read) {
      const { patch, rejections } = check(sent)
      if (rejections.length === 0) return patch
      // In a form or a query every value is text, and only `read` knows whether this is one.
      const remaining = rejections.filter(({ keys }) => !passes(read, layout.only(sent, keys)))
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
