import { setField } from '../../contracts/schema/json-schema.js'
import type { JsonColumn } from '../../sql/write/json-column.js'
import { assertKnownOptions } from '../../versions/options.js'
import type { Values } from '../kinds/kind.js'
import type { Layout } from '../layout.js'
import type { FillOptions, UpdateOptions } from '../types.js'
import type { Column } from './column.js'
import type { ColumnEditor, Edit } from './editor.js'

/**
 * Where a column is kept. Both methods take their work as a function, so that whatever it throws
 * becomes a rejected promise where the storage is asynchronous.
 */
interface ColumnStorage {
  read(readColumn: (column: Column) => unknown): unknown
  write(prepareEdit: () => Edit): unknown
}

export function objectStorage(
  editor: ColumnEditor,
  model: object,
  property: string
): ColumnStorage {
  function open(): Column {
    const isInherited = property in Object.prototype && !Object.hasOwn(model, property)
    const content = isInherited ? undefined : Reflect.get(model, property)
    return editor.open(content, `the property "${property}"`)
  }

  return {
    read: (readColumn) => readColumn(open()),
    write(prepareEdit) {
      const edit = prepareEdit()
      const before = open()
      const { column, result } = edit(before)
      if (column !== before) setField(model as Values, property, column.content)
      return result
    }
  }
}

export function rowStorage(
  editor: ColumnEditor,
  repository: { table: string },
  id: unknown,
  columnName: string
): ColumnStorage {
  async function findColumn(): Promise<JsonColumn> {
    // Kysely is loaded only by those who use it.
    const { jsonColumn } = await import('../../sql/write/json-column.js')
    return jsonColumn(repository, id, columnName)
  }

  function open(text: string | null): Column {
    return editor.open(text ?? '{}', `${repository.table}.${columnName} of the row ${String(id)}`)
  }

  return {
    async read(readColumn) {
      const rowColumn = await findColumn()
      return readColumn(open(await rowColumn.read()))
    },
    async write(prepareEdit) {
      const edit = prepareEdit()
      const rowColumn = await findColumn()
      return rowColumn.change((text) => {
        const before = open(text)
        const { column, result } = edit(before)
        return { text: column === before ? undefined : (column.content as string), result }
      })
    }
  }
}

/** Makes what `of` and `ofRow` give. */
export function createAccess(
  editor: ColumnEditor,
  layoutOf: (version: string | undefined) => Layout,
  storage: ColumnStorage
): object {
  return {
    get: (name: string) => storage.read((column) => editor.get(column, name)),
    all: () => storage.read((column) => editor.read(column).values),
    read: () => storage.read((column) => editor.read(column)),
    fill: (values: unknown, options: FillOptions = {}) =>
      storage.write(() => {
        assertKnownOptions('fill()', options, ['skipInvalid'])
        return editor.fill(values, options)
      }),
    update: (payload: unknown, options: UpdateOptions = {}) =>
      storage.write(() => {
        assertKnownOptions('update()', options, ['skipInvalid', 'version'])
        return editor.update(layoutOf(options.version), payload, options)
      }),
    reset: (...names: string[]) => storage.write(() => editor.reset(names))
  }
}
