// Runs the code of each recipe as its page has it, and compares what it prints with the page.
import { execFile } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { blocksOf, linksOf } from '../../scripts/markdown.js'

const FOLDER = 'docs/recipes'
const recipes = readdirSync(FOLDER).filter((name) => name !== 'README.md')

const read = (name: string) => readFileSync(join(FOLDER, name), 'utf8')

/** Node's test runner prints how long each test took. */
const withoutTimes = (output: string) => output.replace(/\([\d.]+ms\)|duration_ms [\d.]+/g, 'TIME')

function run(file: string) {
  // The reporter is the one that Node's test runner uses in a terminal.
  const args = ['--import=tsx', '--test-reporter=spec', file]
  return promisify(execFile)(process.execPath, args, { env: { ...process.env, FORCE_COLOR: '0' } })
}

t.test('the index lists every recipe', async (t) => {
  const targets = linksOf(read('README.md')).map((link) => link.target)
  const unlisted = recipes.filter((name) => !targets.includes(name))
  t.strictSame(unlisted, [])
})

for (const name of recipes) {
  t.test(`${name} prints what its page shows`, async (t) => {
    const blocks = blocksOf(read(name))
    const kinds = blocks.map((block) => block.info)
    t.strictSame(kinds, ['ts', 'text'], 'the page has one program and its output')
    const [program, output] = blocks
    const folder = t.testdir({ 'recipe.mts': program.code })

    const { stdout, stderr } = await run(join(folder, 'recipe.mts'))

    t.equal(withoutTimes(stdout), withoutTimes(output.code))
    t.equal(stderr, '', 'it causes no warning')
  })
}
