// Installs the package in empty projects and uses it as a stranger would: from the tarball and, with `--git`, from the last commit.
import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'

const root = process.cwd()
const { devDependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })

/** Peers are installed at the oldest version that their range allows. */
function install(project, ...names) {
  const specifiers = names.map((name) =>
    name in devDependencies
      ? `${name}@${peerDependencies[name]?.slice(1) ?? devDependencies[name]}`
      : name
  )
  run(project, 'npm', 'install', '--loglevel=error', ...specifiers)
}

async function checkReadmeExample(project) {
  writeFileSync(
    join(project, 'readme.ts'),
    /```ts\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'))[1]
  )
  const server = spawn(process.execPath, ['--import', 'tsx', 'readme.ts'], {
    cwd: project,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit']
  })
  try {
    const [origin] = await Promise.race([
      once(server.stdout, 'data'),
      once(server, 'exit').then(() => assert.fail('The example ended before it listened'))
    ])
    const reply = await fetch(`${String(origin).trim()}/v1/products`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"title":"Tea","dollars":1.5}'
    })
    assert.deepEqual(await reply.json(), { id: 1, title: 'Tea', dollars: 1.5 })
  } finally {
    server.kill()
  }
}

async function checkInstall(project, source) {
  mkdirSync(project)
  cpSync('test/package', project, { recursive: true })
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }')
  install(project, source, 'fastify', '@sinclair/typebox')
  for (const name of [
    'kysely',
    'better-sqlite3',
    'tsx',
    '@fastify/swagger',
    '@fastify/swagger-ui'
  ]) {
    assert.ok(
      !existsSync(join(project, 'node_modules', name)),
      `Versioning alone installed ${name}`
    )
  }
  for (const program of ['versioning.js', 'versioning.cjs']) run(project, process.execPath, program)
  for (const command of ['lock', 'check']) {
    run(project, 'npx', '--no', 'laniakea', command, 'app.cjs')
  }

  install(
    project,
    '@fastify/type-provider-typebox',
    'tsx',
    'typescript',
    '@types/node',
    'kysely',
    '@fastify/swagger-ui'
  )
  for (const program of ['subpaths.js', 'subpaths.cjs']) run(project, process.execPath, program)
  await checkReadmeExample(project)
  run(project, 'npx', '--no', 'laniakea', 'diff', 'readme.ts', 'v1', 'v2')
  for (const program of ['readme.ts', 'types.cts', 'declarations.ts']) {
    run(
      project,
      'npx',
      '--no',
      '--',
      'tsc',
      '--noEmit',
      '--declaration',
      '--strict',
      '--module',
      'nodenext',
      program
    )
  }
  console.log(`The package works from ${source.startsWith('git') ? 'git' : 'its tarball'}.`)
}

const folder = mkdtempSync(join(tmpdir(), 'laniakea-package-'))
try {
  run(root, 'npm', 'pack', '--loglevel=error', '--pack-destination', folder)
  const tarball = join(folder, readdirSync(folder)[0])
  console.log(
    run(root, 'npx', '--no', 'publint', '--strict', tarball),
    run(root, 'npx', '--no', 'attw', tarball, '--format', 'ascii')
  )
  await checkInstall(join(folder, 'from-tarball'), tarball)
  if (process.argv.includes('--git')) {
    await checkInstall(join(folder, 'from-git'), `git+${pathToFileURL(root)}`)
  }
} catch (error) {
  console.error(error.stdout ?? '')
  throw error
} finally {
  rmSync(folder, { recursive: true })
}
