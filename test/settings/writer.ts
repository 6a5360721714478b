// A second process for storage.test.ts. For each id that it is sent, it writes its share of that
// row's settings, all at once.
import { defineSettings, setting } from '../../lib/settings/index.js'
import { defineRepositories } from '../../lib/resources/index.js'
import { connect } from '../support/databases.js'

const [url, ...names] = process.argv.slice(2)
const db = connect(url)
const people = defineRepositories()({ person: { key: 'id' } }).person.using(db)
const Share = defineSettings(
  'Share',
  Object.fromEntries(names.map((name) => [name, setting.integer({ default: 0 })]))
)

process.on('message', async (id) => {
  await Promise.all(names.map((name) => Share.ofRow(people, id).fill({ [name]: id })))
  process.send('written')
})
process.on('disconnect', () => db.destroy())
process.send('ready')
