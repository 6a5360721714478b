// Installs the package in empty projects and uses it as a stranger would: from the tarball and,
// with `--git`, from the last commit.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createProject, run, withTarball } from './projects.js'

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const OPTIONAL = [
  'kysely',
  'better-sqlite3',
  'tsx',
  'typebox',
  'fast-check',
  '@fastify/swagger',
  '@fastify/swagger-ui'
]

/** A bare name is installed in the version that the tests use. */
function install(project, ...names) {
  const withVersion = (name) =>
    name in devDependencies ? `${name}@${devDependencies[name]}` : name
  run(project, ['npm', 'install', '--loglevel=error', ...names.map(withVersion)])
}

/** Follows the README's first screen: its install command, its app and its requests. */
async function checkReadme(project, tarball) {
  const readme = readFileSync('README.md', 'utf8')
  const [, packages] = /^npm install fastify-laniakea (.*)$/m.exec(readme)
  const [, code] = /```ts\n(.*?)```/s.exec(readme)
  const requests = [...readme.matchAll(/^\$ curl localhost:3000(\S+) --json '(.*)'\n(.*)$/gm)]
  assert.equal(requests.length, 2)

  run(project, ['npm', 'install', '--loglevel=error', tarball, ...packages.split(' ')])
  install(project, 'tsx', 'typescript', '@types/node')
  writeFileSync(join(project, 'app.mts'), code)
  const npx = (...command) => run(project, ['npx', '--no', '--', ...command])
  npx('tsc', '--noEmit', '--declaration', '--strict', '--module', 'nodenext', 'app.mts')
  npx('laniakea', 'diff', 'app.mts', 'v1', 'v2')

  const server = spawn(process.execPath, ['--import', 'tsx', 'app.mts'], {
    cwd: project,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit']
  })
  try {
    const [origin] = await Promise.race([
      once(server.stdout, 'data'),
      once(server, 'exit').then(() => assert.fail('The example ended before it listened'))
    ])
    for (const [, path, body, shown] of requests) {
      const headers = { 'content-type': 'application/json' }
      const reply = await fetch(String(origin).trim() + path, { method: 'POST', headers, body })
      assert.equal(await reply.text(), shown)
    }
  } finally {
    server.kill()
  }
  console.log("The README's app gives the replies that it shows.")
}

async function checkInstall(project, source) {
  const node = (program) => run(project, [process.execPath, program])
  const npx = (...command) => run(project, ['npx', '--no', '--', ...command])
  cpSync('test/package', project, { recursive: true })

  install(project, source, 'fastify', '@sinclair/typebox')
  for (const name of OPTIONAL) {
    assert.ok(
      !existsSync(join(project, 'node_modules', name)),
      `Versioning alone installed ${name}`
    )
  }
  node('versioning.js')
  node('versioning.cjs')
  npx('laniakea', 'lock', 'app.cjs')
  npx('laniakea', 'check', 'app.cjs')

  install(
    project,
    '@fastify/type-provider-typebox',
    'typescript',
    '@types/node',
    'kysely',
    '@fastify/swagger-ui'
  )
  node('subpaths.js')
  node('subpaths.cjs')
  for (const program of ['types.cts', 'declarations.ts']) {
    npx('tsc', '--noEmit', '--declaration', '--strict', '--module', 'nodenext', program)
  }
  console.log(`The package works from ${source.startsWith('git') ? 'git' : 'its tarball'}.`)
}

await withTarball(async (tarball, folder) => {
  console.log(run('.', ['npx', '--no', '--', 'publint', '--strict', tarball]))
  console.log(run('.', ['npx', '--no', '--', 'attw', tarball, '--format', 'ascii']))
  await checkReadme(createProject(folder, 'readme'), tarball)
  await checkInstall(createProject(folder, 'from-tarball'), tarball)
  if (process.argv.includes('--git')) {
    // To build a git dependency, npm installs its development packages, and may compile SQLite.
    // That copy never runs, and optimizing it takes minutes.
    process.env.CFLAGS = '-O0'
    process.env.CXXFLAGS = '-O0'
    await checkInstall(createProject(folder, 'from-git'), `git+${pathToFileURL('.')}`)
  }
})
