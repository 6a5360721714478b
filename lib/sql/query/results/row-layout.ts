import type { Relation } from '../../table.js'
import type { Decode } from './decode.js'

/** One property of a model, and the fields of a result row that it is made from. */
export interface Property {
  readonly name: string
  readonly fields: readonly string[]
  /** Without one, the property is its one field as it is. */
  readonly decode?: Decode
}

/** A to-one relation whose row is part of its parent's result row. */
export interface JoinedRelation {
  readonly name: string
  /** A field that is null exactly where there is no related row. */
  readonly keyField: string
  readonly layout: Layout
}

/** A relation that takes a query of its own, once its parents are known. */
export interface DeferredRelation {
  readonly relation: Relation
  /** What to include in its rows. */
  readonly paths: readonly string[]
  /** The field that holds the parent's linking value. */
  readonly linkField: string
}

/** Where the parts of a model are in a result row. */
export interface Layout {
  /** True under `select *`: the model starts as every field that is not an alias. */
  readonly hasAllColumns: boolean
  readonly properties: Property[]
  readonly joined: JoinedRelation[]
  readonly deferred: DeferredRelation[]
}
