// Runs the suites that reach furthest into Kysely once more, with 0.29 in place of 0.28.
import { register } from 'node:module'
import t from 'tap'

const HOOKS = `export function resolve(name, context, next) {
  return next(name === 'kysely' ? 'kysely-0.29' : name, context)
}`
register(`data:text/javascript,${encodeURIComponent(HOOKS)}`)

const [resolved, newest] = await Promise.all([import('kysely'), import('kysely-0.29')])
await Promise.all([import('./query/cache.test.js'), import('./write/setups.test.js')])

t.test('the suites got Kysely 0.29', async (t) => {
  t.equal(resolved.Kysely, newest.Kysely)
})
