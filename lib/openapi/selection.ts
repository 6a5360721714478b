import type { Selector } from '../http/selection/selector.js'
import { insertSegment } from '../http/urls/text.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiParameter } from '../../types/openapi.js'
import type { RouteView } from './route-view.js'

/** The parameter that names the version, where the path cannot. It is required, so that a new default leaves clients where they are. */
export function versionParameter({
  runtime: { selector },
  route,
  version
}: RouteView): OpenApiParameter | undefined {
  const { header, query } = selector.options
  const name = header ?? query
  if (route.versions === undefined || selector.servesPath || name === undefined) return undefined
  return {
    name,
    in: header === undefined ? 'query' : 'header',
    required: true,
    description: 'Selects this version of the API.',
    schema: { type: 'string', enum: [version.name], default: version.name }
  }
}

/** OpenAPI ignores a parameter named Accept: clients build that header from the media types of the replies. */
export function replyMediaType(
  { runtime: { selector }, route, version }: RouteView,
  type: string
): string {
  const { path, header, query, mediaType = false } = selector.options
  const isOnlyWay =
    mediaType !== false && path !== true && header === undefined && query === undefined
  return isOnlyWay && route.versions !== undefined ? withVersion(type, selector, version) : type
}

function withVersion(type: string, { options: { mediaType } }: Selector, version: Version): string {
  return `${type}; ${(typeof mediaType === 'object' ? mediaType.parameter : undefined) ?? 'version'}=${version.name}`
}

/** Markdown for `info.description`: where the version stands, and how a request selects it. */
export function describeVersion(selector: Selector, prefix: string, version: Version): string {
  const { header, query, mediaType = false, pin } = selector.options
  const vendor = typeof mediaType === 'object' ? mediaType.vendor : undefined
  const path = `${prefix.replace(/\/$/, '')}/…`
  const ways = [
    selector.servesPath && `the path \`${insertSegment(path, selector.depth, version.name)}\``,
    header !== undefined && `the header \`${header}: ${version.name}\``,
    query !== undefined && `the query parameter \`${query}=${version.name}\``,
    mediaType !== false &&
      `the header \`Accept: ${withVersion('application/json', selector, version)}\``,
    vendor !== undefined && `the header \`Accept: application/vnd.${vendor}.${version.name}+json\``,
    pin !== undefined && 'the version that its account is pinned to, if it names none'
  ].filter(Boolean)
  return [
    standingOf(version),
    `A request selects ${version.name} by:`,
    ways.map((way) => `- ${way}`).join('\n'),
    selector.servesPath &&
      selector.servesBare &&
      `The paths below are also served without \`/${version.name}\`, for the other ways.`
  ]
    .filter(Boolean)
    .join('\n\n')
}

function standingOf({ name, draft, deprecated, sunset, links }: Version): string {
  const dated = (label: string, date: Date, link: string | undefined): string =>
    `**${label}: ${date.toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z)/, '')}.**${link === undefined ? '' : ` [Read more](<${link}>).`}`
  return [
    draft && `**${name} is a draft, and may still change.**`,
    deprecated && dated('Deprecated', deprecated, links.deprecation),
    sunset && dated('Sunset', sunset, links.sunset)
  ]
    .filter(Boolean)
    .join(' ')
}

/** The same dates for programs. */
export function versionExtensions({
  draft,
  deprecated,
  sunset
}: Version): Partial<OpenApiDocument['info']> {
  return {
    ...(draft && { 'x-draft': true }),
    ...(deprecated && { 'x-deprecated': deprecated.toISOString() }),
    ...(sunset && { 'x-sunset': sunset.toISOString() })
  }
}
