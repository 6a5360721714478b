import { constants } from 'node:os'
import { parseArgs } from 'node:util'
import { cursor } from './checks/cursor.js'
import { hangUp } from './checks/hang-up.js'
import { heap } from './checks/heap.js'
import { restart } from './checks/restart.js'
import { routing } from './checks/routing.js'
import { findPooler, startPooler } from './parts/pooler.js'
import { findPostgres, startPostgres } from './parts/postgres.js'
import { startStore } from './parts/store.js'
import { Workspace } from './parts/workspace.js'

/** Each check, and whether its stores go through the pooler or connect directly with prepared statements on. */
const CHECKS = {
  cursor: { run: cursor, pooled: true },
  routing: { run: routing, pooled: true },
  'restart-pooled': { run: restart, pooled: true },
  'restart-direct': { run: restart, pooled: false },
  'hang-up-pooled': { run: hangUp, pooled: true },
  'hang-up-direct': { run: hangUp, pooled: false },
  heap: { run: heap, pooled: false }
}
const USAGE = `Usage: npm run bench:scale -- [--requests 500000] [check ...]\nChecks: ${Object.keys(CHECKS).join(', ')}`
const MIN_REQUESTS = 1000

function readArguments() {
  const { values, positionals } = parseArgs({
    options: {
      requests: { type: 'string', default: '500000' },
      help: { type: 'boolean', short: 'h' }
    },
    allowPositionals: true
  })
  const unknown = positionals.find((name) => !Object.hasOwn(CHECKS, name))
  if (unknown !== undefined) throw new Error(`There is no check named "${unknown}".\n${USAGE}`)
  const requests = Number(values.requests)
  if (!Number.isSafeInteger(requests) || requests < MIN_REQUESTS) {
    throw new Error(
      `--requests must be a whole number from ${MIN_REQUESTS}, not "${values.requests}"`
    )
  }
  return {
    help: values.help,
    requests,
    names: positionals.length > 0 ? positionals : Object.keys(CHECKS)
  }
}

/** Every check gets two new stores, so that none depends on another. */
async function runCheck(workspace, parts, name, requests) {
  const { run, pooled } = CHECKS[name]
  const { primary, replica, pooler } = parts
  const database = pooled
    ? { url: pooler.primaryUrl, readUrl: pooler.replicaUrl, prepare: false }
    : { url: primary.url, readUrl: replica.url, prepare: true }
  const stores = await Promise.all(
    [1, 2].map((number) => startStore(workspace, `${name}-store-${number}`, database))
  )
  try {
    await parts.replicated()
    await run({ ...parts, stores, pooled, requests, say: (line) => console.log(`  ${line}`) })
  } finally {
    // A store that died explains more than the error that it caused.
    try {
      for (const store of stores) store.assertAlive()
    } finally {
      await Promise.all(stores.map((store) => store.stop()))
    }
  }
}

async function main() {
  const { help, requests, names } = readArguments()
  if (help) return console.log(USAGE)
  const programs = { postgres: findPostgres(), pooler: findPooler() }

  const workspace = new Workspace()
  let isInterrupted = false
  async function interrupt(exitCode, reason) {
    if (isInterrupted) return
    isInterrupted = true
    console.error(reason)
    await workspace.close()
    process.exit(exitCode)
  }
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => interrupt(128 + constants.signals[signal], `${signal}: cleaning up.`))
  }
  process.on('uncaughtException', (error) => interrupt(1, error))

  try {
    const databases = await startPostgres(workspace, programs.postgres)
    const pooler = await startPooler(workspace, programs.pooler, databases)
    const [{ server_version: postgres }] = await databases.primary.query('show server_version')
    const [{ version: pgbouncer }] = await pooler.show('version')
    console.log(
      `Node ${process.version}, PostgreSQL ${postgres}, ${pgbouncer}, in ${workspace.path('')}`
    )

    const failed = []
    for (const name of names) {
      console.log(`\n${name}`)
      const start = performance.now()
      try {
        await runCheck(workspace, { ...databases, pooler }, name, requests)
        console.log(`  passed in ${Math.round((performance.now() - start) / 1000)} s`)
      } catch (error) {
        if (isInterrupted) return
        failed.push(name)
        console.log(`  FAILED: ${error.message}`)
      }
    }
    console.log(
      `\n${names.length - failed.length} of ${names.length} passed.${failed.length > 0 ? ` Failed: ${failed.join(', ')}` : ''}`
    )
    if (failed.length > 0) process.exitCode = 1
  } catch (error) {
    if (!isInterrupted) throw error
  } finally {
    await workspace.close()
  }
}

await main().catch((error) => {
  console.error(error.message)
  process.exitCode = 1
})
