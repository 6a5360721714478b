import { findContract, type Contract } from '../../contracts/contract.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'

/** A contract that a resource makes for itself: the schema that routes get, and what defines it. */
export interface InternalContract {
  readonly schema: SchemaObject
  readonly contract: Contract
}

export function internalContract(handle: object): InternalContract {
  const contract = findContract(handle) as Contract
  contract.declaredBy = 'resource'
  return { schema: handle as SchemaObject, contract }
}
