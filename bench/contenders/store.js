import { buildStore } from '../dist/store/app.js'
import { readConfig } from '../dist/store/config.js'

export default function build({ url }) {
  return buildStore(readConfig({ DATABASE_URL: url }))
}
