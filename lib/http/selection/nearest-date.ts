import { InvalidOptions } from '../../errors/core.js'
import { isDay } from '../../versions/lifecycle.js'
import type { Versions } from '../../versions/versions.js'
import type { FindVersion } from './sources.js'

/** Finds a version by name or, for a date, the newest released version that is not later. */
export function findByNearestDate(versions: Versions): FindVersion {
  const dated = versions.all.filter(({ name }) => isDay(name))
  const days = dated.map(({ name }) => name)
  const isOldestFirst = days.toSorted().every((day, index) => day === days[index])
  if (dated.length === 0 || !isOldestFirst) {
    throw new InvalidOptions(
      'select.nearestDate needs versions that are named as dates (2026-06-01) and listed oldest first'
    )
  }

  return (text) => {
    const named = versions.findLoosely(text)
    if (named !== undefined) return named
    const day = text.trim()
    if (!isDay(day)) return undefined
    return dated.findLast(({ name, draft }) => name <= day && !draft)
  }
}
