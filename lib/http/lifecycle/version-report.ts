import { isGone } from '../../versions/lifecycle.js'
import { listNames, type Version, type Versions } from '../../versions/versions.js'

/** The values of `Api-Supported-Versions` and `Api-Deprecated-Versions`. Either can be ''. */
export interface VersionReport {
  readonly supported: string
  readonly deprecated: string
}

/** Gives the report for the present time. It is worked out again only when a date is crossed. */
export function createVersionReporter(
  versions: Versions,
  clock: () => number
): () => VersionReport {
  const dates = versions.all
    .flatMap(({ deprecated, sunset }) => [deprecated, sunset])
    .filter((date) => date !== undefined)
    .map((date) => date.getTime())
  let report = reportAt(versions, -Infinity)
  let validFrom = -Infinity
  let validUntil = Math.min(...dates)

  return function currentReport() {
    const now = clock()
    if (now < validFrom || now >= validUntil) {
      report = reportAt(versions, now)
      validFrom = Math.max(...dates.filter((date) => date <= now))
      validUntil = Math.min(...dates.filter((date) => date > now))
    }
    return report
  }
}

function reportAt(versions: Versions, now: number): VersionReport {
  const served = versions.all.filter((version) => !version.draft && !isGone(version, () => now))
  const isDeprecated = ({ deprecated }: Version): boolean =>
    deprecated !== undefined && deprecated.getTime() <= now
  return {
    supported: listNames(served.filter((version) => !isDeprecated(version))),
    deprecated: listNames(served.filter(isDeprecated))
  }
}
