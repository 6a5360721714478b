// Two definitions can have one schema and still differ in their `map`, as dollars do from cents.
// No document shows that, so the lock records whose definition serves each version.
import type { LockedVersion } from '../../file/format.js'
import type { VersionSnapshot } from '../../snapshot/types.js'
import { finding, type Finding } from '../findings.js'

/** `names` are those of all the API's versions, oldest first. */
export function compareDefinitions(
  locked: LockedVersion,
  current: VersionSnapshot,
  names: readonly string[]
): Finding[] {
  const { version } = locked
  return Object.entries(locked.definitions).flatMap(([token, oldSource]) => {
    const origin = current.origins[token]
    if (origin === undefined || origin.servedBy === oldSource) return []

    const newSource = origin.servedBy
    const lostInherited = oldSource !== version && !origin.definedIn.includes(oldSource)
    if (!lostInherited) {
      const reason = `now gets the ${token} of ${newSource} in place of that of ${oldSource}, which may behave differently`
      return [finding('warning', 'definition', reason)]
    }
    // A definition that has turned up closer to the version was moved. Its schema tells the rest.
    if (isBetween(names, newSource, oldSource, version)) return []
    const reason = `inherited the ${token} from ${oldSource}, where it was deleted, and now gets that of ${newSource}. Move the deleted definition to ${version}`
    return [finding('breaking', 'definition', reason)]
  })
}

function isBetween(names: readonly string[], name: string, one: string, other: string): boolean {
  const position = names.indexOf(name)
  const ends = [names.indexOf(one), names.indexOf(other)]
  return position >= Math.min(...ends) && position <= Math.max(...ends)
}
