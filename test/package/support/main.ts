// Serves the blog on each driver, and calls it over HTTP. The argument is a PostgreSQL database.
import assert from 'node:assert/strict'
import { Kysely, sql } from 'kysely'
import { buildApp, type Database } from './app.js'
import { checkSchemaLibraries } from './libraries.js'
import { dialectsOn } from './packages.js'

async function createTables(db: Kysely<Database>, isPostgres: boolean): Promise<void> {
  const key = isPostgres ? 'serial primary key' : 'integer primary key'
  const statements = [
    'drop table if exists post',
    'drop table if exists author',
    `create table author (id ${key}, tenant integer not null, name text not null,
      settings ${isPostgres ? 'jsonb' : 'text'})`,
    `create table post (id ${key}, author_id integer not null, slug text not null unique,
      draft boolean not null, published_at ${isPostgres ? 'timestamp' : 'text'} not null)`,
    "insert into author (tenant, name) values (1, 'Ada'), (2, 'Grace')"
  ]
  for (const statement of statements) await sql.raw(statement).execute(db)
}

async function checkBlog(origin: string): Promise<void> {
  async function call(method: string, path: string, body?: object) {
    const headers = { 'content-type': 'application/json' }
    const reply = await fetch(origin + path, { method, headers, body: JSON.stringify(body) })
    return { status: reply.status, body: JSON.parse(await reply.text()) }
  }

  assert.deepEqual(await call('POST', '/v1/posts', { path: '/one' }), {
    status: 200,
    body: { path: '/one' }
  })
  assert.deepEqual(await call('POST', '/posts', { slug: 'two', draft: true }), {
    status: 201,
    body: { slug: 'two', draft: true, published_at: '2026-01-02T00:00:00.000Z' }
  })
  assert.equal((await call('POST', '/v1/posts', { path: 'no slash' })).status, 400)
  assert.equal((await call('POST', '/v1/posts', { path: '/one' })).body.code, 'LNK_CONFLICT')

  // Several times, since a prepared statement takes another way once it has been described.
  for (let run = 0; run < 4; run++) {
    const first = await call(
      'GET',
      '/v2/posts?order_by=-published_at&count=1&with=author&fields=slug,author'
    )
    assert.deepEqual(first.body.data, [{ slug: 'two', author: { name: 'Ada' } }])
    const second = await call('GET', first.body.links.next)
    assert.deepEqual(second.body.data, [{ slug: 'one', author: { name: 'Ada' } }])
  }
  assert.deepEqual((await call('GET', '/v2/posts?draft=false&fields=slug')).body.data, [
    { slug: 'one' }
  ])
  assert.deepEqual((await call('GET', '/v1/posts?offset=1')).body.data, [{ path: '/two' }])

  assert.deepEqual((await call('PATCH', '/authors/1/settings', { width: 100 })).body, {
    width: 100
  })
  assert.equal((await call('PATCH', '/authors/2/settings', { width: 100 })).status, 404)

  assert.ok('/v1/posts' in (await call('GET', '/docs/v1/openapi.json')).body.paths)
  assert.match(await (await fetch(`${origin}/docs`)).text(), /swagger-ui/)
}

for (const [driver, createDialect] of Object.entries(dialectsOn(process.argv[2] ?? ''))) {
  const db = new Kysely<Database>({ dialect: createDialect() })
  await createTables(db, driver.startsWith('p'))
  const app = await buildApp(db)
  await checkBlog(await app.listen({ host: '127.0.0.1', port: 0 }))
  assert.ok('/v2/posts' in (app.swagger().paths ?? {}))
  await app.close()
  await db.destroy()
  console.log(`  The blog runs on ${driver}, on Node ${process.versions.node}.`)
}

await checkSchemaLibraries()
