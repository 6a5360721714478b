import { randomBytes } from 'node:crypto'
import pg from 'pg'
import { until } from '../until.js'
import { findProgram, HOST } from './workspace.js'

export const USER = 'store'
export const PASSWORD = randomBytes(16).toString('hex')

/** An immediate shutdown is a crash: nothing is flushed, and the next start recovers from the log. */
const SHUTDOWN_SIGNALS = { fast: 'SIGINT', immediate: 'SIGQUIT' }

export function findPostgres() {
  return Object.fromEntries(
    ['initdb', 'postgres', 'pg_basebackup'].map((name) => [name, findProgram(name, 'postgresql')])
  )
}

export function urlOf(port, database) {
  return `postgres://${USER}:${PASSWORD}@${HOST}:${port}/${database}?sslmode=disable`
}

/** Lends `use` a connection of its own. */
export async function withClient(url, use) {
  const client = new pg.Client({
    connectionString: url,
    application_name: 'checks',
    connectionTimeoutMillis: 5000
  }).on('error', () => {})
  await client.connect()
  try {
    return await use(client)
  } finally {
    await client.end()
  }
}

export function queryOn(url) {
  return (text, values) =>
    withClient(url, async (client) => (await client.query(text, values)).rows)
}

async function startServer(workspace, programs, name) {
  const port = await workspace.freePort()
  const url = urlOf(port, 'postgres')
  const query = queryOn(url)
  const args = [
    '-D',
    workspace.path(name),
    '-p',
    port,
    '-h',
    HOST,
    '-k',
    '',
    '-c',
    'wal_retrieve_retry_interval=500ms',
    '-c',
    'wal_keep_size=256MB'
  ]
  let running
  const server = {
    port,
    url,
    query,
    /** Does nothing if it is running. */
    async start() {
      running ??= workspace.start(name, programs.postgres, args, {
        env: { LC_ALL: 'C' },
        stopSignal: SHUTDOWN_SIGNALS.immediate
      })
      await running.ready(() => query('select 1'))
    },
    async stop(mode) {
      await running.stop(SHUTDOWN_SIGNALS[mode])
      running = undefined
    }
  }
  await server.start()
  return server
}

/** A new cluster, and a replica that streams from it. */
export async function startPostgres(workspace, programs) {
  await workspace
    .start('initdb', programs.initdb, [
      '-D',
      workspace.path('primary'),
      '-U',
      USER,
      '--pwfile',
      workspace.write('password', PASSWORD),
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      '--no-sync'
    ])
    .succeeded()
  const primary = await startServer(workspace, programs, 'primary')

  await workspace
    .start('pg_basebackup', programs.pg_basebackup, [
      '-D',
      workspace.path('replica'),
      '-d',
      primary.url,
      '--write-recovery-conf',
      '--checkpoint=fast',
      '--no-sync'
    ])
    .succeeded()
  const replica = await startServer(workspace, programs, 'replica')

  async function replicated() {
    const [{ position }] = await primary.query('select pg_current_wal_flush_lsn() as position')
    await until(
      'the replica to catch up',
      async () =>
        (await replica.query('select pg_last_wal_replay_lsn() >= $1 as done', [position]))[0].done
    )
  }
  return { primary, replica, replicated }
}
