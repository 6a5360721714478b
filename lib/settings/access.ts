import { setField } from '../contracts/schema/json-schema.js'
import type { JsonColumn } from '../sql/write/json-column.js'
import { assertKnownOptions } from '../versions/options.js'
import type { Column } from './column.js'
import type { Definition, Write } from './definition.js'
import type { Values } from './kinds/kind.js'
import type { Layout } from './layout.js'
import type { FillOptions, UpdateOptions } from './types.js'

/** Where a column is kept. Each method takes a function, so that a place that is asynchronous rejects and never throws. */
interface Place {
  read(look: (column: Column) => unknown): unknown
  write(prepare: () => Write): unknown
}

export function objectPlace(definition: Definition, model: object, property: string): Place {
  const open = (): Column => {
    const isInherited = property in Object.prototype && !Object.hasOwn(model, property)
    return definition.open(
      isInherited ? undefined : Reflect.get(model, property),
      `the property "${property}"`
    )
  }
  return {
    read: (look) => look(open()),
    write(prepare) {
      const write = prepare()
      const before = open()
      const { column, result } = write(before)
      if (column !== before) setField(model as Values, property, column.content)
      return result
    }
  }
}

export function rowPlace(
  definition: Definition,
  repository: { table: string },
  id: unknown,
  name: string
): Place {
  // Kysely is loaded only by those who use it.
  const load = async (): Promise<JsonColumn> =>
    (await import('../sql/write/json-column.js')).jsonColumn(repository, id, name)
  const open = (text: string | null): Column =>
    definition.open(text ?? '{}', `${repository.table}.${name} of the row ${String(id)}`)
  return {
    read: async (look) => look(open(await (await load()).read())),
    async write(prepare) {
      const write = prepare()
      return await (
        await load()
      ).change((text) => {
        const before = open(text)
        const { column, result } = write(before)
        return { text: column === before ? undefined : (column.content as string), result }
      })
    }
  }
}

export function createAccess(
  definition: Definition,
  layoutOf: (version: string | undefined) => Layout,
  place: Place
): object {
  return {
    get: (name: string) => place.read((column) => definition.get(column, name)),
    all: () => place.read((column) => definition.read(column).values),
    read: () => place.read((column) => definition.read(column)),
    fill: (values: unknown, options: FillOptions = {}) =>
      place.write(() => {
        assertKnownOptions('fill()', options, ['skipInvalid'])
        return definition.fill(values, options)
      }),
    update: (payload: unknown, options: UpdateOptions = {}) =>
      place.write(() => {
        assertKnownOptions('update()', options, ['skipInvalid', 'version'])
        return definition.update(layoutOf(options.version), payload, options)
      }),
    reset: (...names: string[]) => place.write(() => definition.reset(names))
  }
}
