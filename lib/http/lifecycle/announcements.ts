import type { Deprecation } from '../../versions/lifecycle.js'
import type { Versions } from '../../versions/versions.js'

/** The values of the `Deprecation` (RFC 9745), `Sunset` (RFC 8594) and `Link` headers. */
export interface Announcement {
  readonly deprecation: string | undefined
  readonly sunset: string | undefined
  readonly links: readonly string[]
  /** Whether a link is a path of this app, which `publicPrefix` applies to. */
  readonly linksToOwnPath: boolean
}

/** What replies announce, by the index of their version. */
export type Announcements = ReadonlyArray<Announcement | undefined>

const LINK_TO_PATH = /^<\/(?!\/)/

/** Where a route has a deprecation of its own, the earlier dates win and the links add up. */
export function announcementsOf(versions: Versions, ofRoute?: Deprecation): Announcements {
  return versions.all.map((version) =>
    toAnnouncement(ofRoute === undefined ? [version] : [ofRoute, version])
  )
}

function toAnnouncement(deprecations: Deprecation[]): Announcement | undefined {
  const deprecated = earliest(deprecations.map(({ deprecated }) => deprecated))
  const sunset = earliest(deprecations.map(({ sunset }) => sunset))
  const links = [...new Set(deprecations.flatMap(linksOf))]
  if (deprecated === undefined && sunset === undefined && links.length === 0) return undefined
  return {
    deprecation: deprecated === undefined ? undefined : deprecationHeader(deprecated, sunset),
    sunset: sunset === undefined ? undefined : new Date(sunset).toUTCString(),
    links,
    linksToOwnPath: links.some((link) => LINK_TO_PATH.test(link))
  }
}

/** Leaves a link alone unless its URL is a path. */
export function withPrefix(link: string, publicPrefix: string): string {
  return LINK_TO_PATH.test(link) ? `<${publicPrefix}${link.slice(1)}` : link
}

/**
 * The dates of a route and of its version can cross, but a deprecation never follows the sunset.
 */
function deprecationHeader(deprecated: number, sunset = Infinity): string {
  const seconds = Math.floor(Math.min(deprecated, sunset) / 1000)
  return `@${seconds}`
}

function linksOf({ links }: Deprecation): string[] {
  return Object.entries(links)
    .filter(([, url]) => url !== undefined)
    .map(([relation, url]) => `<${url}>; rel="${relation}"`)
}

function earliest(dates: Array<Date | undefined>): number | undefined {
  const times = dates.filter((date) => date !== undefined).map((date) => date.getTime())
  return times.length === 0 ? undefined : Math.min(...times)
}
