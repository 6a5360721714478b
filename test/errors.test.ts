import t from 'tap'
import { readdirSync, readFileSync } from 'node:fs'

const modules = await Promise.all(
  readdirSync('lib/errors').map((file) => import(`../lib/errors/${file}`))
)
const exported = modules.flatMap(Object.values)
const [errorTables, warningTable] = readFileSync('docs/errors.md', 'utf8').split('## Warnings')
const rowsOf = (tables) => [...tables.matchAll(/^\| `(LNK_\w+)` \|(?: (\d+) \|)?/gm)]

t.test('docs/errors.md lists every error code, with its status', async (t) => {
  const defined = exported
    .filter((value) => value.prototype instanceof Error)
    .map((Coded) => new Coded())
    .map(({ code, statusCode }) => `${code} ${statusCode}`)
  const documented = rowsOf(errorTables).map(([, code, status = 500]) => `${code} ${status}`)
  t.strictSame(documented.sort(), defined.sort())
})

t.test('docs/errors.md lists every warning', async (t) => {
  const defined = exported.filter((value) => value.name === 'LaniakeaWarning')
  const documented = rowsOf(warningTable).map(([, code]) => code)
  t.ok(defined.length > 0)
  t.strictSame(documented.sort(), defined.map(({ code }) => code).sort())
})
