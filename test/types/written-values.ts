import { sql, type Generated, type JSONColumnType, type Kysely } from 'kysely'
import { defineRepositories } from '../../lib/resources/index.js'
import { defineSettings, setting } from '../../lib/settings/index.js'

interface Database {
  account: { id: Generated<number>; visits: number; prefs: JSONColumnType<{ theme?: string }> }
}
declare const db: Kysely<Database>

const Prefs = defineSettings('Prefs', { theme: setting.string({ default: 'light' }) })
const accounts = defineRepositories<Database>()({
  account: { key: 'id', types: { prefs: 'json' } }
}).account.using(db)

await accounts.create({ visits: 0, prefs: { theme: 'dark' } })
await accounts.create({ visits: 0, prefs: Prefs.toColumn({ theme: 'dark' }) })
// @ts-expect-error it would be stored as a JSON string
await accounts.create({ visits: 0, prefs: JSON.stringify({ theme: 'dark' }) })

await accounts.updateMany({ visits: sql`visits + 1` }, { where: (query) => query })
await accounts.updateMany({ visits: (eb) => eb('visits', '+', 1) }, { where: (query) => query })
// @ts-expect-error visits is a number
await accounts.updateMany({ visits: 'many' }, { where: (query) => query })
