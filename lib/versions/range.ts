import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions } from './options.js'
import type { Version, Versions } from './versions.js'

/**
 * Every version, exactly the named ones, or a span with both ends included. `false` is "not
 * versioned".
 */
export type VersionRange<Name extends string = string> =
  boolean | Name | readonly Name[] | { since?: Name; until?: Name }

/** The versions of a range, oldest first. `owner` says whose range it is, for errors. */
export function versionsInRange(
  versions: Versions,
  range: Exclude<VersionRange, false>,
  owner: string
): readonly Version[] {
  if (range === true) return versions.all
  if (typeof range === 'string') return [versions.get(range, owner)]
  if (isList(range)) return versionsNamed(versions, range, owner)
  return versionsBetween(versions, range, owner)
}

// Array.isArray does not narrow a readonly list.
function isList(range: unknown): range is readonly string[] {
  return Array.isArray(range)
}

function versionsNamed(versions: Versions, names: readonly string[], owner: string): Version[] {
  if (names.length === 0) throw emptyRange(owner, 'Name at least one')
  const named = new Set(names.map((name) => versions.get(name, owner)))
  return versions.all.filter((version) => named.has(version))
}

function versionsBetween(
  versions: Versions,
  ends: { since?: string; until?: string },
  owner: string
): Version[] {
  assertKnownOptions(`The version range of ${owner}`, ends, ['since', 'until'])
  const first = ends.since === undefined ? 0 : versions.get(ends.since, owner).index
  const last = ends.until === undefined ? Infinity : versions.get(ends.until, owner).index
  if (first > last) throw emptyRange(owner, '"since" is the older end and "until" the newer')
  return versions.all.slice(first, last + 1)
}

function emptyRange(owner: string, advice: string): Error {
  return new InvalidOptions(`${owner} has a version range with no version in it. ${advice}`)
}
