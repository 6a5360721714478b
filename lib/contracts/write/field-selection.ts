import type { Contract } from '../contract.js'

/** The fields that a client asked for, by their wire names. `true` stands for a whole field. */
export type FieldNames = ReadonlyMap<string, FieldNames | true>

/** Limits each outermost value of one contract in a reply to some of its fields. */
export interface FieldSelection {
  readonly contract: Contract
  readonly names: FieldNames
}
