// The tasks of a tenant by hand, to the byte: plain Fastify, and one prepared statement a request.
import { crc32 } from 'node:zlib'
import Fastify from 'fastify'
import { openDriver } from './drivers.js'

const integer = { type: 'integer' }
const string = { type: 'string' }
const nullableString = { type: 'string', nullable: true }
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) })

const commonFields = { id: integer, title: string, status: string }
const Task = object({ ...commonFields, owner_id: integer, minutes: integer })
const OldTask = object({ ...commonFields, owner_name: string, minutes: integer })

const pageSchema = (task) => ({
  querystring: object({
    status: { enum: ['open', 'blocked', 'done'] },
    order_by: { enum: ['title'], default: 'title' },
    page: { ...integer, minimum: 1, default: 1 },
    count: { ...integer, minimum: 1, maximum: 100, default: 15 }
  }),
  response: {
    200: object({
      data: { type: 'array', items: task },
      meta: object({
        page: integer,
        per_page: integer,
        total: integer,
        pages: integer,
        next_cursor: nullableString
      }),
      links: object({ prev: nullableString, next: nullableString })
    })
  }
})

const COLUMNS = 'id, title, status, owner_id, estimate_minutes'
const MATCHING = 'from task where tenant_id = ? and status = ?'
const PAGE = `select ${COLUMNS}, (select count(*) ${MATCHING}) as total ${MATCHING}
  order by title, id limit ? offset ?`
const ITEM = `select ${COLUMNS} from task where tenant_id = ? and id = ?`

const toTask = (row) => ({
  id: row.id,
  title: row.title,
  status: row.status,
  owner_id: row.owner_id,
  minutes: row.estimate_minutes
})

const checksum = (text) => crc32(text).toString(36).padStart(7, '0')
const ORDERING = checksum('task:title asc never,id asc never')

export default function build({ url }) {
  const prepare = openDriver(url)
  const selectPage = prepare(PAGE)
  const selectItem = prepare(ITEM)
  const isPostgres = url.startsWith('postgres')
  const selectNames = isPostgres
    ? prepare('select id, full_name from person where id = any(?)')
    : undefined

  /** In the package's format, which marks a text as one except on PostgreSQL. */
  function cursorAfter(row) {
    const values = [isPostgres ? row.title : `t${row.title}`, row.id]
    const body = Buffer.from(JSON.stringify(values)).toString('base64url') + ORDERING
    return body + checksum(body)
  }

  async function toOldTasks(rows) {
    const people = await selectNames([rows.map((row) => row.owner_id)])
    const names = new Map(people.map((person) => [person.id, person.full_name]))
    return rows.map((row) => ({
      id: row.id,
      title: row.title,
      status: row.status,
      owner_name: names.get(row.owner_id),
      minutes: row.estimate_minutes
    }))
  }

  // MySQL takes the numbers of a prepared LIMIT only as text.
  const rowCount = url.startsWith('mysql') ? String : Number

  const pageHandler = (version) => async (request, reply) => {
    const tenant = Number(request.headers['x-tenant'])
    const { status, page, count } = request.query
    const offset = (page - 1) * count
    const rows = await selectPage([
      tenant,
      status,
      tenant,
      status,
      rowCount(count),
      rowCount(offset)
    ])
    const total = Number(rows[0]?.total ?? 0)
    const pages = Math.ceil(total / count)
    const link = `/${version}/tasks?status=${status}&order_by=title&count=${count}&page=`
    reply.header('api-version', version)
    return {
      data: version === 'v1' ? await toOldTasks(rows) : rows.map(toTask),
      meta: {
        page,
        per_page: count,
        total,
        pages,
        next_cursor: page < pages ? cursorAfter(rows.at(-1)) : null
      },
      links: {
        prev: page > 1 ? link + (page - 1) : null,
        next: page < pages ? link + (page + 1) : null
      }
    }
  }

  async function itemHandler(request, reply) {
    const [row] = await selectItem([Number(request.headers['x-tenant']), request.params.id])
    if (row === undefined) return reply.code(404).send({ message: 'No such task' })
    reply.header('api-version', 'v2')
    return toTask(row)
  }

  const app = Fastify()
  app.get('/v1/tasks', { schema: pageSchema(OldTask) }, pageHandler('v1'))
  app.get('/v2/tasks', { schema: pageSchema(Task) }, pageHandler('v2'))
  app.get(
    '/v2/tasks/:id',
    { schema: { params: object({ id: integer }), response: { 200: Task } } },
    itemHandler
  )
  return app
}
