import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions } from './options.js'
import type { Version, Versions } from './versions.js'

/** Every version, exactly the named ones, or a span with both ends included. `false` is "not versioned". */
export type VersionRange<Name extends string = string> =
  boolean | Name | readonly Name[] | { since?: Name; until?: Name }

export function versionsInRange(
  versions: Versions,
  range: Exclude<VersionRange, false>,
  owner: string
): readonly Version[] {
  if (range === true) return versions.all
  const chosen =
    typeof range === 'string' || Array.isArray(range)
      ? named(versions, [range].flat(), owner)
      : span(versions, range as { since?: string; until?: string }, owner)
  if (chosen.length === 0) {
    throw new InvalidOptions(
      `${owner} has a version range with no version in it. ${Array.isArray(range) ? 'Name at least one' : '"since" is the older end and "until" the newer'}`
    )
  }
  return chosen
}

function named(versions: Versions, names: readonly string[], owner: string): readonly Version[] {
  const wanted = new Set(names.map((name) => versions.get(name, owner)))
  return versions.all.filter((version) => wanted.has(version))
}

function span(
  versions: Versions,
  ends: { since?: string; until?: string },
  owner: string
): readonly Version[] {
  assertKnownOptions(`The version range of ${owner}`, ends, ['since', 'until'])
  return versions.all.slice(
    ends.since === undefined ? 0 : versions.get(ends.since, owner).index,
    ends.until === undefined ? undefined : versions.get(ends.until, owner).index + 1
  )
}
