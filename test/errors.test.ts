import t from 'tap'
import { readdirSync, readFileSync } from 'node:fs'

t.test('docs/errors.md lists every error code, with its status', async (t) => {
  const modules = await Promise.all(
    readdirSync('lib/errors').map((file) => import(`../lib/errors/${file}`))
  )
  const defined = modules
    .flatMap(Object.values)
    .map((Coded) => new Coded())
    .map(({ code, statusCode }) => `${code} ${statusCode}`)
  const documented = [
    ...readFileSync('docs/errors.md', 'utf8').matchAll(/^\| `(LNK_\w+)` \|(?: (\d+) \|)?/gm)
  ].map(([, code, status = 500]) => `${code} ${status}`)
  t.strictSame(documented.sort(), defined.sort())
})
