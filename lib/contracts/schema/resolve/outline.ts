import { findContract } from '../../contract.js'
import { memoize } from '../graph.js'
import { isLeaf, subschemasOf, type SchemaObject } from '../json-schema.js'

/** What a schema holds, at any depth, that ties it to the document around it. */
export interface Outline {
  readonly references: ReadonlySet<string>
  /** Whether it has an `$id` or an anchor that a reference could name. */
  readonly hasNames: boolean
}

const EMPTY: Outline = { references: new Set(), hasNames: false }

export function outlineOf(schema: SchemaObject): Outline {
  return isLeaf(schema) ? ownOutlineOf(schema) : deepOutlineOf(schema)
}

const deepOutlineOf = memoize((schema: SchemaObject): Outline => {
  const outlines = [ownOutlineOf(schema), ...subschemasOf(schema).map(outlineOf)].filter(
    (outline) => outline !== EMPTY
  )
  if (outlines.length <= 1) return outlines[0] ?? EMPTY
  return {
    references: new Set(outlines.flatMap((outline) => [...outline.references])),
    hasNames: outlines.some((outline) => outline.hasNames)
  }
})

function ownOutlineOf(schema: SchemaObject): Outline {
  const references = referencesOf(schema)
  const hasNames = (schema.$id ?? schema.$anchor ?? schema.$dynamicAnchor) !== undefined
  return references.length > 0 || hasNames ? { references: new Set(references), hasNames } : EMPTY
}

/** A schema's own references. That of a contract's handle leads nowhere. */
export function referencesOf(schema: SchemaObject): string[] {
  const references = [schema.$ref, schema.$dynamicRef].filter((item) => typeof item === 'string')
  return references.length > 0 && findContract(schema) !== undefined ? [] : references
}
