import type { Deprecation } from '../../versions/lifecycle.js'
import type { Versions } from '../../versions/versions.js'

/** The values of the `Deprecation` (RFC 9745), `Sunset` (RFC 8594) and `Link` headers. */
export interface Announcement {
  readonly deprecation: string | undefined
  readonly sunset: string | undefined
  readonly links: readonly string[]
}

/** What replies announce, by the index of their version. `own` is the deprecation of their route. */
export function announcementsOf(
  versions: Versions,
  own?: Deprecation
): Array<Announcement | undefined> {
  return versions.all.map((version) => announce(own === undefined ? [version] : [own, version]))
}

function announce(ends: Deprecation[]): Announcement | undefined {
  const deprecated = earliest(ends.map((end) => end.deprecated))
  const sunset = earliest(ends.map((end) => end.sunset))
  const links = ends
    .flatMap((end) => Object.entries(end.links))
    .filter(([, url]) => url !== undefined)
  if (deprecated === undefined && sunset === undefined && links.length === 0) return undefined
  return {
    // The dates of a route and of its version can cross, and a deprecation must not follow the sunset.
    deprecation:
      deprecated === undefined
        ? undefined
        : `@${Math.floor(Math.min(deprecated, sunset ?? Infinity) / 1000)}`,
    sunset: sunset === undefined ? undefined : new Date(sunset).toUTCString(),
    links: [...new Set(links.map(([relation, url]) => `<${url}>; rel="${relation}"`))]
  }
}

function earliest(dates: Array<Date | undefined>): number | undefined {
  const times = dates.flatMap((date) => date?.getTime() ?? [])
  return times.length === 0 ? undefined : Math.min(...times)
}
