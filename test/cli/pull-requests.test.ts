import t from 'tap'
import { execFileSync } from 'node:child_process'
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { laniakea, writeApp } from './apps.js'

const FORMAT_1 = join(import.meta.dirname, '../lock/fixtures/format-1.json')
const directory = t.testdir({ repository: { api: {} } })
const repository = join(directory, 'repository')
const lock = join(repository, 'api/lock.json')
const shop = (change = '{}') => writeApp(directory, `export default () => createShop(${change})`)
const narrowed = shop('{ order: { item: Type.String({ maxLength: 5 }) } }')

function git(...args) {
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com']
  execFileSync('git', [...author, '-c', 'commit.gpgsign=false', ...args], { cwd: repository })
}

git('init', '--quiet')
git('commit', '--quiet', '--allow-empty', '--message', 'Start')
copyFileSync(FORMAT_1, lock)
git('add', '.')
git('commit', '--quiet', '--message', 'Lock')
process.env.GITHUB_WORKSPACE = repository

t.test('--base sees a break that a rewritten or deleted lock would hide', async (t) => {
  t.match(await laniakea('lock', narrowed, '--lock', lock, '--force'), { code: 0 })
  t.match(await laniakea('check', narrowed, '--lock', lock, '--base', 'HEAD'), {
    code: 1,
    stdout: /item changed its maxLength from 20 to 5[^]*Make the change in a new version\.\n$/
  })
  rmSync(lock)
  t.match(await laniakea('check', narrowed, '--lock', lock, '--base', 'HEAD'), { code: 1 })
})

t.test('--base passes a version that is released and locked in one change', async (t) => {
  const released = shop("{ versions: ['v1', 'v2', 'v3', 'v4'] }")
  await laniakea('lock', released, '--lock', lock)
  t.match(await laniakea('check', released, '--lock', lock, '--base', 'HEAD'), {
    code: 0,
    stdout: /^The app matches .* at HEAD/
  })
})

t.test('--base says why it cannot read the lock', async (t) => {
  for (const [ref, stderr] of [
    ['origin/main', /git has no such ref/],
    ['HEAD~1', /there is no such file at that ref/],
    ['--all', /cannot start with "-"/]
  ]) {
    t.match(await laniakea('check', narrowed, '--lock', lock, `--base=${ref}`), { code: 2, stderr })
  }
})

t.test('--format github prints one annotation for each change, and for an error', async (t) => {
  const app = shop("{ order: { 'a%\\n::b': Type.String() }, user: { age: Type.Integer() } }")
  const args = ['check', app, '--lock', lock, '--format', 'github', '--base']
  const { code, stdout } = await laniakea(...args, 'HEAD')
  const lines = stdout.split('\n')
  t.equal(code, 1)
  t.equal(
    lines[0],
    '::error file=api/lock.json,title=Breaking change in v1::v1  POST /v1/orders  body  ["a%25\\n::b"] is new and required'
  )
  t.match(lines[3], /^::notice file=api\/lock.json,title=Compatible change in v1::.* age is new$/)
  t.match(await laniakea(...args, 'nowhere'), {
    code: 2,
    stdout: /^::error title=laniakea::Cannot/
  })
})

t.test('a lock in UTF-16 is read, and one in Windows-1252 is refused by name', async (t) => {
  const app = shop('{ user: { café: Type.String() } }')
  const file = join(directory, 'encoded.json')
  await laniakea('lock', app, '--lock', file)
  const text = readFileSync(file, 'utf8')
  for (const [bytes, expected] of [
    [Buffer.from(`\uFEFF${text}`, 'utf16le'), { code: 0, stdout: /^The app matches/ }],
    [Buffer.from(text, 'utf16le').swap16(), { code: 0, stdout: /^The app matches/ }],
    [Buffer.from(text, 'latin1'), { code: 2, stderr: /Windows-1252/ }]
  ]) {
    writeFileSync(file, bytes)
    t.match(await laniakea('check', app, '--lock', file), expected)
  }
})
