import { InvalidRepository } from '../../../errors/sql.js'
import { BoundedCache } from '../../bounded-cache.js'
import type { Relation } from '../../table.js'
import type { Row } from '../../untyped.js'
import { perFields } from '../cache/per-fields.js'
import { isAlias } from '../names.js'
import type { DeferredRelation, Layout, Property } from './row-layout.js'

/** A model that waits for the rows of a deferred relation. */
export interface Parent {
  readonly model: Row
  readonly link: unknown
  /** How often the model appears in the whole result: parents share their related rows. */
  readonly copies: number
}

export type Waiting = Map<DeferredRelation, Parent[]>

/** Makes a model, and adds it to those `waiting` for each relation that it still lacks. */
export type ToModel = (row: Row, waiting: Waiting, copies: number) => Row

type CreateToModel = (constants: unknown[]) => ToModel

const quote = JSON.stringify
const compiledSources = new BoundedCache<CreateToModel>(500)

/** Gives the function that makes the models of one result, given any row of that result. */
export function modelMakerOf(layout: Layout, hasPlainRows: boolean): (sample: Row) => ToModel {
  if (layout.hasAllColumns && hasPlainRows) {
    return perFields((fields) => compileToModel(layout, fields))
  }
  const toModel = compileToModel(layout, undefined)
  return () => toModel
}

/**
 * Generates code, because an object literal is several times as fast as a loop over names.
 * A name enters the source only as a JSON string. `rowFields` are those of every row, if known.
 */
function compileToModel(root: Layout, rowFields: readonly string[] | undefined): ToModel {
  const constants: unknown[] = []

  function constant(value: unknown): string {
    return `constants[${constants.push(value) - 1}]`
  }

  function allColumns(): string[] {
    if (rowFields === undefined) return [`...${constant(withoutAliases)}(row)`]
    const columns = rowFields.filter((field) => !isAlias(field))
    return columns.map((name) => property({ name, fields: [name] }))
  }

  function property({ name, fields, decode }: Property): string {
    const values = fields.map((field) => `row[${quote(field)}]`).join(', ')
    const value = decode === undefined ? values : `${constant(decode)}(${values})`
    return `${quote(name)}: ${value}`
  }

  function model(layout: Layout): string {
    // Where a name occurs twice, the later value wins: a typed column replaces the driver's.
    const entries = layout.hasAllColumns ? allColumns() : []
    entries.push(...layout.properties.map(property))
    for (const joined of layout.joined) {
      const isMissing = `row[${quote(joined.keyField)}] == null`
      entries.push(`${quote(joined.name)}: ${isMissing} ? null : ${model(joined.layout)}`)
    }

    let source = `{ ${entries.join(', ')} }`
    for (const deferred of layout.deferred) {
      source = `${constant(addParent)}(waiting, ${constant(deferred)}, row, copies, ${source})`
    }
    return source
  }

  const source = `return (row, waiting, copies) => (${model(root)})`
  const create = compiledSources.get(source) ?? compiledSources.set(source, compile(source))
  return create(constants)
}

function compile(source: string): CreateToModel {
  // eslint-disable-next-line no-new-func
  return new Function('constants', source) as CreateToModel
}

function withoutAliases(row: Row): Row {
  const columns: Row = {}
  for (const name in row) {
    if (!isAlias(name)) columns[name] = row[name]
  }
  return columns
}

function addParent(
  waiting: Waiting,
  deferred: DeferredRelation,
  row: Row,
  copies: number,
  model: Row
): Row {
  const link = row[deferred.linkField]
  if (link === undefined && !(deferred.linkField in row)) throw missingLinkColumn(deferred.relation)

  const parent = { model, link, copies }
  const parents = waiting.get(deferred)
  if (parents === undefined) waiting.set(deferred, [parent])
  else parents.push(parent)
  return model
}

function missingLinkColumn({ owner, name, from }: Relation): Error {
  const reason = `the relation ${name} starts at the column ${from}, which its rows do not have`
  return new InvalidRepository(owner.name, reason)
}
