// The tasks of a tenant as a resource under a scope, with or without CamelCasePlugin.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import { defineRepositories, defineResource, filtersFor } from 'fastify-laniakea/sql'
import { CamelCasePlugin, CompiledQuery } from 'kysely'
import { openDatabase } from '../../dist/store/database/connect.js'

const SNAKE_CASE = {
  tenant: 'tenant_id',
  columns: ['title', 'status', 'owner_id', 'estimate_minutes'],
  toTask: (row) => ({
    id: row.id,
    title: row.title,
    status: row.status,
    owner_id: row.owner_id,
    minutes: row.estimate_minutes
  })
}

const CAMEL_CASE = {
  tenant: 'tenantId',
  columns: ['title', 'status', 'ownerId', 'estimateMinutes'],
  toTask: (row) => ({
    id: row.id,
    title: row.title,
    status: row.status,
    owner_id: row.ownerId,
    minutes: row.estimateMinutes
  })
}

const commonFields = { id: Type.Integer(), title: Type.String(), status: Type.String() }
const Status = Type.Union(['open', 'blocked', 'done'].map((status) => Type.Literal(status)))

/** As in the hand-written app: the same statement, on the pool that also reads the page. */
function nameLoader(db) {
  const statement = 'select id, full_name from person where id = any($1)'
  return async (tasks) => {
    const ids = tasks.map((task) => task.owner_id)
    const { rows: people } = await db.executeQuery(CompiledQuery.raw(statement, [ids]))
    const names = new Map(people.map((person) => [person.id, person.full_name]))
    return tasks.map((task) => names.get(task.owner_id))
  }
}

export default async function build({ url, isCamelCase }) {
  const { tenant: tenantColumn, columns, toTask } = isCamelCase ? CAMEL_CASE : SNAKE_CASE
  const plainDb = openDatabase(url, true)
  const db = isCamelCase ? plainDb.withPlugin(new CamelCasePlugin()) : plainDb

  const api = defineApi({ versions: ['v1', 'v2'] })
  const Task = api
    .output('Task')
    .version('v2', {
      schema: Type.Object({ ...commonFields, owner_id: Type.Integer(), minutes: Type.Integer() }),
      map: toTask
    })
    .version('v1', {
      schema: Type.Object({ ...commonFields, owner_name: Type.String(), minutes: Type.Integer() }),
      load: nameLoader(plainDb),
      migrate: (v2, _context, name) => ({
        id: v2.id,
        title: v2.title,
        status: v2.status,
        owner_name: name,
        minutes: v2.minutes
      })
    })

  const { task } = defineRepositories()({
    task: {
      key: 'id',
      columns,
      scope: (query, { tenant }) => query.where(tenantColumn, '=', tenant)
    }
  })
  const Tasks = defineResource(api, 'Tasks', {
    repository: task,
    output: Task,
    database: () => db,
    context: (request) => ({ tenant: Number(request.headers['x-tenant']) })
  }).version('v1', {
    filters: { status: filtersFor(task).exact('status', Status) },
    sorters: { title: { by: 'title', nulls: 'never' } }
  })

  const app = Fastify()
  await app.register(laniakea, { api })
  app.get('/tasks', { schema: Tasks.schemas.page }, (request) => request.resolve(Tasks).page())
  app.get('/tasks/:id', { schema: Tasks.schemas.item }, (request) => request.resolve(Tasks).item())
  return app
}
