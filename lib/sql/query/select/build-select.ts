import { sql } from 'kysely'
import type { Dialect } from '../../dialects/dialect.js'
import { hasTimestamps, type Order, type Table } from '../../table.js'
import type { BuildInput, BuiltSelect } from '../statement.js'
import { orderTerms, sortedBy } from '../fields.js'
import { modelMakerOf } from '../results/model.js'
import { SelectList } from '../results/select-list.js'
import { buildRowSource, matchingRows, type RowSource } from './row-source.js'
import { relationsOn } from './inclusions.js'
import { selectModel } from './select-model.js'
import type { CursorField, Plan, Selection, SelectionSql, ZoneCheck } from './selection.js'

/**
 * Builds the statement of a selection, and the plan to read its result by:
 *
 *     select <model>, <link to the parent>, <total>, <sort values>
 *     from <the row source>
 *     left join <included to-one relations>
 *     order by <orders>
 */
export function buildSelect(
  input: BuildInput,
  selection: Selection,
  parts: SelectionSql
): BuiltSelect<Plan> {
  const { build, hasPlainRows } = input
  const { table, orders, paths } = selection
  const list = new SelectList(build.dialect, () => build.alias())

  const rowSource = buildRowSource(build, selection, parts)
  const model = selectModel(build, list, rowSource, table, paths)
  const link = rowSource.link === undefined ? '' : list.add(rowSource.link)

  let total = ''
  if (selection.withTotal === true) {
    total = list.add(build.selectValue(matchingRows(build, selection, parts.where), sql`count(*)`))
  }

  const cursor = selectSortValues(input, selection, list, rowSource)
  const sortsWhole = selection.cursor === 'all'
  const relations = relationsOn(table, paths)
  const tables = [table, ...relations.map((relation) => relation.target)]
  const zoneCheck = selectZoneCheck(build.dialect, list, tables)

  return {
    query: sortedBy(model.query.select(list.items), orderTerms(build, orders, rowSource.sortValue)),
    rewriteSql: sortsWhole ? build.dialect.longSortValues?.sortWhole : undefined,
    plan: {
      table,
      modelMaker: modelMakerOf(model.layout, hasPlainRows),
      joinedKeyFields: model.joinedKeyFields,
      toManyRelations: relations.filter((relation) => relation.isMany),
      total,
      link,
      cursor,
      sortsWhole,
      zoneCheck
    }
  }
}

/** The select itself reports the zone, so that a session in UTC costs no further query. */
function selectZoneCheck(
  { sessionZone }: Dialect,
  list: SelectList,
  readTables: readonly Table[]
): ZoneCheck | undefined {
  const tables = readTables.filter(hasTimestamps)
  if (sessionZone === undefined || tables.length === 0) return undefined
  return { field: list.add(sessionZone.hasOffset), tables }
}

/** Selects the sort values that a cursor cannot take from the model's own columns. */
function selectSortValues(
  { build: { dialect }, hasPlainRows }: BuildInput,
  { table, orders, cursor }: Selection,
  list: SelectList,
  rowSource: RowSource
): CursorField[] {
  if (cursor === undefined) return []
  const canUseColumns = cursor === 'read' && hasPlainRows && dialect.cursorOfColumn !== undefined

  return orders.map((order) => {
    const { name } = order.field
    if (isIntegerKey(order)) return { field: name, form: 'integer key' }
    if (canUseColumns && isSelectedAsItIs(table, order)) return { field: name, form: 'column' }
    const selected = dialect.selectForCursor(rowSource.sortValue(order), order.field.type)
    return { field: list.add(selected), form: 'selected' }
  })
}

function isSelectedAsItIs(table: Table, { column, field }: Order): boolean {
  if (column === undefined || field.type !== undefined) return false
  return table.columns === undefined || table.columns.includes(column)
}

/** Every driver gives such a value exactly. */
export function isIntegerKey({ column, field: { table, type } }: Order): boolean {
  if (column === undefined || type !== undefined) return false
  return table.keyTypes[table.keyColumns.indexOf(column)] === 'integer'
}
