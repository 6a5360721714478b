import t from 'tap'
import { execFileSync, spawnSync } from 'node:child_process'
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

// A project outside the repository, in which only what is linked here can be found, and no loader is active.
const root = join(import.meta.dirname, '../..')
const project = mkdtempSync(join(tmpdir(), 'laniakea project '))
const installed = join(project, 'node_modules/fastify-laniakea')
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
const env = { PATH: process.env.PATH }
t.teardown(() => rmSync(project, { recursive: true }))

function link(name) {
  mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true })
  symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name))
}

for (const format of ['esm', 'cjs']) {
  execFileSync(
    process.execPath,
    [
      'node_modules/typescript/bin/tsc',
      '--project',
      `scripts/tsconfig.${format}.json`,
      '--declaration',
      'false',
      '--outDir',
      join(installed, 'dist', format)
    ],
    { cwd: root, env }
  )
}
writeFileSync(join(installed, 'dist/cjs/package.json'), '{ "type": "commonjs" }')
copyFileSync(join(root, 'package.json'), join(installed, 'package.json'))
for (const name of ['fastify', '@sinclair/typebox', ...Object.keys(manifest.dependencies)]) {
  link(name)
}

const bin = join(installed, manifest.bin.laniakea)
// tap puts its own loaders into the NODE_OPTIONS of every child, whatever its env option says.
const laniakea = (...args) =>
  spawnSync('env', ['-u', 'NODE_OPTIONS', process.execPath, bin, ...args], {
    cwd: project,
    env,
    encoding: 'utf8'
  })
const write = (name, text) => writeFileSync(join(project, name), text)
const ESM =
  "import Fastify from 'fastify'; import { laniakea, defineApi } from 'fastify-laniakea'\n"
const CJS =
  "const Fastify = require('fastify'); const { laniakea, defineApi } = require('fastify-laniakea')\n"
const build = (type) => `async function build () {
  const api = defineApi({ versions: ['v1'] })
  const Item = api.output('Item').version('v1', { schema: { type: 'object', properties: { id: { type: '${type}' } } } })
  const app = Fastify()
  await app.register(laniakea, { api })
  return app.get('/item', { schema: { response: { 200: Item } } }, async () => ({}))
}\n`

t.test('the built command loads ES modules and CommonJS', async (t) => {
  t.match(readFileSync(bin, 'utf8'), /^#!\/usr\/bin\/env node\n/)
  t.equal(laniakea('--version').stdout, `${manifest.version}\n`)
  write('app.mjs', `${ESM}export default ${build('integer')}`)
  write('app.cjs', `${CJS}module.exports = ${build('integer')}`)
  write('compiled.cjs', `${CJS}exports.__esModule = true; exports.default = ${build('string')}`)
  t.equal(laniakea('lock', 'app.mjs').status, 0)
  t.ok(existsSync(join(project, 'laniakea.lock.json')))
  t.match(laniakea('check', 'app.cjs'), { status: 0, stdout: /matches/ })
  t.match(laniakea('check', 'compiled.cjs'), { status: 1, stdout: /id changed its type/ })
  t.match(laniakea('openapi', 'app.cjs'), { status: 0, stdout: /^openapi.v1\.json\n$/ })
})

t.test('the check can be called from CommonJS', async (t) => {
  write(
    'test.cjs',
    `${CJS}${build('string')}build().then(require('fastify-laniakea/openapi').checkLock).then(({ ok }) => console.log(ok))`
  )
  t.equal(
    execFileSync(process.execPath, ['test.cjs'], { cwd: project, env, encoding: 'utf8' }),
    'false\n'
  )
})

t.test('TypeScript loads through the tsx of the project, and asks for it otherwise', async (t) => {
  // An enum is beyond Node's own type stripping, so this holds on every version of Node.
  write('app.mts', `${ESM}enum Size { Small }\nexport default ${build('integer')}`)
  write('package.json', '{}')
  for (const name of ['app.cts', 'app.ts']) {
    copyFileSync(join(project, 'app.mts'), join(project, name))
  }
  t.match(laniakea('check', 'app.mts'), { status: 2, stderr: /npm install --save-dev tsx/ })
  link('tsx')
  for (const name of ['app.mts', 'app.cts', 'app.ts']) {
    t.match(laniakea('check', name), { status: 0, stderr: /^$/ }, name)
  }
})

t.test('TypeScript routes load under @fastify/autoload', async (t) => {
  link('@fastify/autoload')
  mkdirSync(join(project, 'routes'))
  write(
    'routes/item.ts',
    "export default async (app: any) => { app.get('/item', { version: true }, () => 1) }"
  )
  const app = `${ESM}import autoload from '@fastify/autoload'
    export default Fastify()
      .register(laniakea, { api: defineApi({ versions: ['v1'] }) })
      .register(autoload, { dir: ${JSON.stringify(join(project, 'routes'))} })`
  for (const name of ['autoload.ts', 'autoload.mts', 'autoload.mjs']) {
    write(name, app)
    t.match(laniakea('lock', name, '--lock', `${name}.json`), { status: 0 }, name)
    t.match(readFileSync(join(project, `${name}.json`), 'utf8'), '/v1/item')
  }
})

t.test('verify asks for fast-check, and then tries the steps of a CommonJS app', async (t) => {
  write(
    'steps.cjs',
    `${CJS}const api = defineApi({ versions: ['v1', 'v2'] })
    api.input('Weight')
      .version('v2', { schema: { type: 'integer' } })
      .version('v1', { schema: { type: 'number' }, migrate: (kilos) => kilos * 1000 })
    module.exports = Fastify().register(laniakea, { api })`
  )
  t.match(laniakea('verify', 'steps.cjs'), {
    status: 2,
    stderr: /npm install --save-dev fast-check/
  })
  link('fast-check')
  t.match(laniakea('verify', 'steps.cjs'), { status: 1, stdout: /must be integer, but is 0.1/ })
})
