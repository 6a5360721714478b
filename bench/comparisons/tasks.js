// An application with tenants, beside plain Fastify with hand-written prepared statements.
import assert from 'node:assert/strict'
import { createTables, fillTables, taskAt } from '../contenders/tasks/tables.js'
import { createDatabase, ENGINES, execute, withDatabase } from '../harness/databases.js'
import { alternate } from '../harness/rounds.js'
import { throughput } from '../harness/throughput.js'

const PAGE_QUERY = 'status=open&order_by=title&count=25&page=2'
const headers = { 'x-tenant': '7' }
const BULK_ROWS = 10_000

function besidePlain({ name, title, engine, path, isCamelCase = false, atLeast }) {
  const { label, dialect } = ENGINES[engine]
  const request = { path, headers }
  return {
    name: `${name}-${engine}`,
    title: `${title}, on ${label}`,
    measure: throughput,
    async contenders() {
      const url = await createDatabase(engine)
      await withDatabase(url, async (db) => {
        await createTables(db, dialect)
        await fillTables(db, dialect)
      })
      const check = ({ json }) => assert.ok(json.id === 7 || json.data.length === 25)
      return [
        {
          name: 'laniakea',
          module: 'contenders/tasks/laniakea.js',
          options: { url, isCamelCase },
          request,
          check
        },
        { name: 'hand-written', module: 'contenders/tasks/plain.js', options: { url }, request }
      ]
    },
    targets: [{ beside: ['hand-written'], atLeast }]
  }
}

/** Times one call at a time in this process. Each starts on an empty table. */
async function timeBulkInsert(engine, { starts, rounds }) {
  const url = await createDatabase(engine)
  await withDatabase(url, (db) => createTables(db, ENGINES[engine].dialect))
  const { BY_HAND, withRepository } = await import('../contenders/tasks/bulk.js')
  const contenders = [
    { name: 'laniakea', ...withRepository(url) },
    { name: 'hand-written', ...BY_HAND[engine](url) }
  ]
  const rows = Array.from({ length: BULK_ROWS }, (_, index) => taskAt(index))
  const empty = engine === 'sqlite' ? 'delete from task' : 'truncate table task'

  async function sample({ insert }) {
    await execute(url, empty)
    const start = performance.now()
    const created = await insert(rows)
    const ms = performance.now() - start
    assert.deepEqual(
      created.map(({ id, ...row }) => row),
      rows
    )
    return { calls: 1000 / ms, ms }
  }

  try {
    const warmUpRounds = 5
    await alternate(contenders, warmUpRounds, sample)
    return await alternate(contenders, starts * rounds, sample)
  } finally {
    for (const { close } of contenders) await close()
  }
}

function comparisonsOn(engine) {
  const page = { engine, path: `/v2/tasks?${PAGE_QUERY}` }
  return [
    besidePlain({
      ...page,
      name: 'tenant-page',
      title: "a filtered, sorted page with a total, under a tenant's scope",
      atLeast: 0.9
    }),
    besidePlain({
      engine,
      name: 'tenant-item',
      title: "one item under a tenant's scope",
      path: '/v2/tasks/7',
      atLeast: 0.9
    }),
    besidePlain({
      ...page,
      name: 'camel-case',
      title: "a tenant's page with CamelCasePlugin",
      isCamelCase: true,
      atLeast: 0.85
    }),
    {
      name: `create-many-${engine}`,
      title: `createMany of 10,000 rows, on ${ENGINES[engine].label}`,
      measure: (_comparison, settings) => timeBulkInsert(engine, settings),
      targets: [{ metric: 'calls', beside: ['hand-written'], atLeast: 0.85 }]
    }
  ]
}

export const tasks = [
  ...Object.keys(ENGINES).flatMap(comparisonsOn),
  besidePlain({
    name: 'load',
    title: "a tenant's page whose old version loads each owner's name",
    engine: 'postgres',
    path: `/v1/tasks?${PAGE_QUERY}`,
    atLeast: 0.9
  })
]
