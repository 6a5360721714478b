// A branch that allows extra keys must not send a field that another fitting branch hides.
import { createSearch } from '../schema/graph.js'
import { isObject, setField } from '../schema/json-schema.js'
import { innerShapesOf, shapeOfItem, shapeOfKey, type Shape } from '../schema/shape.js'
import { wireAlternativesOf } from '../schema/shapes/union.js'
import type { Candidate, Draft } from './draft.js'

const findHiding = createSearch(innerShapesOf, (shape) =>
  shape.kind === 'object' && shape.hidden.size > 0 ? shape : undefined
)

export function withoutHiddenFields({ branch, draft }: Candidate, all: Candidate[]): Draft {
  const shapes = all.map((candidate) => candidate.branch.shape)
  const wire = prune(draft.wire, [branch.shape], shapes)
  return wire === draft.wire ? draft : { wire, size: draft.size, kept: draft.kept }
}

/**
 * Drops from a value, written by one of `own`, what one of `others` hides and `own` does not
 * declare.
 */
function prune(wire: unknown, own: Shape[], others: Shape[]): unknown {
  if (typeof wire !== 'object' || wire === null) return wire
  const written = own.flatMap(wireAlternativesOf)
  // A shape that took part in writing the value has hidden its fields already.
  const hiding = [...new Set(others.flatMap(wireAlternativesOf))].filter(
    (shape) => findHiding(shape) !== undefined && !written.includes(shape)
  )
  if (hiding.length === 0) return wire

  if (Array.isArray(wire)) {
    const items = wire.map((item, at) => prune(item, itemsOf(written, at), itemsOf(hiding, at)))
    return items.every((item, at) => item === wire[at]) ? wire : items
  }
  return isObject(wire) ? pruneObject(wire, written, hiding) : wire
}

/** Gives the same object if nothing is dropped, so that what validation said of it still holds. */
function pruneObject(wire: Record<string, unknown>, own: Shape[], others: Shape[]): unknown {
  const kept = {}
  let isChanged = false
  for (const [key, item] of Object.entries(wire)) {
    const isHidden = others.some((shape) => shape.kind === 'object' && shape.hidden.has(key))
    const isDeclared = own.some((shape) => shape.kind === 'object' && shape.fields.has(key))
    if (isHidden && !isDeclared) {
      isChanged = true
      continue
    }
    const pruned = prune(item, fieldsOf(own, key), fieldsOf(others, key))
    setField(kept, key, pruned)
    isChanged ||= pruned !== item
  }
  return isChanged ? kept : wire
}

function itemsOf(shapes: Shape[], index: number): Shape[] {
  return [...new Set(shapes)].flatMap((shape) =>
    shape.kind === 'array' ? shapeOfItem(shape, index) : []
  )
}

function fieldsOf(shapes: Shape[], key: string): Shape[] {
  return [...new Set(shapes)].flatMap((shape) =>
    shape.kind === 'object' ? (shapeOfKey(shape, key) ?? []) : []
  )
}
