import { Type, type TNull, type TSchema, type TUnion } from '@sinclair/typebox'

export const Id = Type.Integer()

export const Named = Type.Object({ id: Id, name: Type.String() })

// PostgreSQL cannot store a NUL character, and half a surrogate pair has no UTF-8 form.
export const STORABLE = '^[^\\u0000\\ud800-\\udfff]*$'

export const Name = Type.String({
  minLength: 1,
  maxLength: 255,
  pattern: STORABLE,
  examples: ['Ada']
})

export function Nullable<Schema extends TSchema>(schema: Schema): TUnion<[Schema, TNull]> {
  return Type.Union([schema, Type.Null()])
}

/**
 * Rounds half a cent up. The product is first cut to 15 digits, or 1.005 would be
 * 100.49999999999999 cents.
 */
export function toCents(dollars: string | number): number {
  const cents = Number(dollars) * 100
  return Number.isInteger(cents) ? cents : Math.round(Number(cents.toPrecision(15)))
}
