import type { Shape } from '../../contracts/schema/shape.js'
import { MAX_FIELD_DEPTH } from '../definition/limits.js'
import type { ResourceVersion } from '../definition/resource-version.js'
import { quoted, refusal } from './refusal.js'
import { suggest } from './suggestion.js'

/** The fields to write. `true` stands for a whole field. */
export type SelectedNames = Map<string, SelectedNames | true>

/** A field has several shapes where the branches of a union each declare it. */
type DeclaredFields = ReadonlyMap<string, readonly Shape[]>

// Kept by shape and never by path, so that clients cannot make it grow.
const declaredFields = new WeakMap<Shape, DeclaredFields>()

/** Reads `id` and `album.title` against the shape in which the served version writes an item. */
export function readFieldPaths(
  paths: readonly string[],
  item: Shape,
  version: ResourceVersion
): SelectedNames {
  const selected: SelectedNames = new Map()
  for (const path of paths) {
    const names = splitPath(path, item, version)
    if (names !== undefined) select(selected, names)
  }
  return selected
}

/** Gives nothing for an unknown path, where the version passes over unknown names. */
function splitPath(path: string, item: Shape, version: ResourceVersion): string[] | undefined {
  const parameter = version.names.fields
  const names: string[] = []
  let fields = fieldsOf(item)
  let rest = path

  // A field's own name may hold a dot, so the whole rest is tried before it is split.
  while (!fields.has(rest)) {
    const name = firstNameOf(rest, fields)
    const shapes = fields.get(name)
    if (shapes === undefined) {
      if (version.ignoresUnknown) return undefined
      const what = names.length === 0 ? 'fields' : `fields of ${names.join('.')}`
      const advice = suggest(name, what, [...fields.keys()])
      throw refusal(parameter, 'enum', `cannot take ${quoted(path)}. ${advice}`)
    }
    names.push(name)
    if (names.length === MAX_FIELD_DEPTH) {
      throw refusal(
        parameter,
        'maxDepth',
        `must NOT have more than ${MAX_FIELD_DEPTH} names in a path`
      )
    }
    fields = fieldsOfAll(shapes)
    rest = rest.slice(name.length + 1)
  }
  names.push(rest)
  return names
}

/** What comes before the first dot, unless only a field with a dot in its name starts the path. */
function firstNameOf(path: string, fields: DeclaredFields): string {
  const [beforeDot = path] = path.split('.', 1)
  if (fields.has(beforeDot)) return beforeDot
  return [...fields.keys()].find((name) => path.startsWith(`${name}.`)) ?? beforeDot
}

/** A whole field wins over its parts, in whichever order the two are named. */
function select(root: SelectedNames, names: readonly string[]): void {
  let selected = root
  for (const [index, name] of names.entries()) {
    if (index === names.length - 1) {
      selected.set(name, true)
      return
    }
    const inner = selected.get(name) ?? new Map()
    if (inner === true) return
    selected.set(name, inner)
    selected = inner
  }
}

function fieldsOfAll(shapes: readonly Shape[]): DeclaredFields {
  const [first] = shapes
  return first !== undefined && shapes.length === 1 ? fieldsOf(first) : collectFields(shapes)
}

function fieldsOf(shape: Shape): DeclaredFields {
  let fields = declaredFields.get(shape)
  if (fields === undefined) {
    fields = collectFields([shape])
    declaredFields.set(shape, fields)
  }
  return fields
}

/** The fields of the objects behind any references, unions and arrays. */
function collectFields(start: readonly Shape[]): DeclaredFields {
  const fields = new Map<string, Shape[]>()
  // A Set's loop also visits what is added on the way.
  const shapes = new Set(start)
  for (const shape of shapes) {
    if (shape.kind === 'reference') shapes.add(shape.target)
    if (shape.kind === 'union') shape.branches.forEach((branch) => shapes.add(branch.shape))
    if (shape.kind === 'array') [...shape.tuple, shape.items].forEach((item) => shapes.add(item))
    if (shape.kind !== 'object') continue
    for (const [name, field] of shape.fields) {
      fields.set(name, [...(fields.get(name) ?? []), field.shape])
    }
  }
  return fields
}
