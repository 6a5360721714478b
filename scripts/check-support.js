// Installs the packed package beside the oldest and the newest packages that it supports, with no
// flag, and compiles and runs the app of test/package/support in each project.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { createProject, run, withTarball } from './projects.js'

const APP = 'test/package/support'
const SERVER = process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres'
const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))

/** The first version that the peer's range allows. */
const oldestPeer = (name) => `${name}@${/[\d.]+/.exec(peerDependencies[name])[0]}`

/** The last version that it allows. */
const newestPeer = (name) => `${name}@${peerDependencies[name].split('||').at(-1).trim()}`

const PEERS = [
  'fastify',
  '@sinclair/typebox',
  '@fastify/type-provider-typebox',
  'kysely',
  '@fastify/swagger',
  '@fastify/swagger-ui',
  'tsx',
  'fast-check'
]

const PROJECTS = {
  oldest: {
    packages: [
      ...PEERS.map(oldestPeer),
      'typescript@5.9.2',
      '@types/node@20',
      'pg@8.16.0',
      '@types/pg',
      'zod@4.2.0',
      'valibot@1.2.0',
      '@valibot/to-json-schema@1.5.0',
      'arktype@2.1.28'
    ],
    nodeVersions: [undefined]
  },
  newest: {
    packages: [
      ...PEERS.map(newestPeer),
      'typebox@1',
      'typescript@7',
      '@types/node@24',
      'pg@8',
      '@types/pg',
      'postgres@3',
      'kysely-postgres-js',
      'better-sqlite3@13',
      '@types/better-sqlite3',
      'libsql',
      'zod@4',
      'valibot@1',
      '@valibot/to-json-schema@1',
      'arktype'
    ],
    nodeVersions: [24, 22]
  }
}

const TSCONFIG = {
  compilerOptions: {
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'dist'
  }
}

/** The folder that holds that Node. The Node that runs this script needs none. */
function nodeBinOf(version) {
  if (version === undefined || process.versions.node.startsWith(`${version}.`)) return undefined
  const variable = `NODE_${version}_BIN`
  assert.ok(process.env[variable], `Set ${variable} to a folder that holds Node ${version}`)
  return process.env[variable]
}

async function withDatabase(use) {
  const name = `laniakea_support_${randomBytes(6).toString('hex')}`
  const client = new pg.Client(SERVER)
  await client.connect()
  await client.query(`create database ${name}`)
  try {
    use(Object.assign(new URL(SERVER), { pathname: `/${name}` }).href)
  } finally {
    await client.query(`drop database ${name} with (force)`)
    await client.end()
  }
}

async function checkProject(project, name, tarball) {
  const { packages, nodeVersions } = PROJECTS[name]
  const nodeBins = nodeVersions.map(nodeBinOf)
  const inProject = (...command) => run(project, command, nodeBins[0])

  for (const file of ['app.ts', 'main.ts', 'libraries.ts']) {
    cpSync(join(APP, file), join(project, file))
  }
  cpSync(join(APP, name), project, { recursive: true })
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify(TSCONFIG))

  inProject('npm', 'install', '--loglevel=error', '--save-exact', tarball, ...packages)
  console.log(inProject('npm', 'ls').trim())
  inProject('npx', '--no', '--', 'tsc')

  for (const nodeBin of nodeBins) {
    await withDatabase((url) =>
      console.log(run(project, ['node', 'dist/main.js', url], nodeBin).trimEnd())
    )
  }
  for (const command of ['lock', 'check', 'verify']) {
    inProject('npx', '--no', '--', 'laniakea', command, 'app.ts')
  }
  console.log(`The package works beside the ${name} packages.\n`)
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PROJECTS)

await withTarball(async (tarball, folder) => {
  for (const name of names) await checkProject(createProject(folder, name), name, tarball)
})
