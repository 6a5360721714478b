// How a document tells its readers, and generated clients, to select its version.
import type { Runtime } from '../http/runtime.js'
import type { Selector } from '../http/selection/selector.js'
import { insertSegment } from '../http/urls/text.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiParameter } from '../../types/openapi.js'
import type { RouteView } from './route-view.js'

/**
 * The parameter that names the version, where the path cannot. It is required, so that a generated
 * client stays on its version when the default moves.
 */
export function versionParameter({
  runtime,
  route,
  version
}: RouteView): OpenApiParameter | undefined {
  const { selector } = runtime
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

/**
 * Puts the version in a reply's media type, where nothing else can name it. OpenAPI ignores a
 * parameter named Accept: clients build that header from the media types of the replies.
 */
export function replyMediaType({ runtime, route, version }: RouteView, type: string): string {
  const { selector } = runtime
  const { header, query, mediaType = false } = selector.options
  const hasOtherWay = selector.servesPath || header !== undefined || query !== undefined
  if (route.versions === undefined || mediaType === false || hasOtherWay) return type
  return withVersion(type, selector, version)
}

function withVersion(type: string, selector: Selector, version: Version): string {
  const { parameter = 'version' } = mediaTypeOptionsOf(selector)
  return `${type}; ${parameter}=${version.name}`
}

function mediaTypeOptionsOf({ options }: Selector): { vendor?: string; parameter?: string } {
  return typeof options.mediaType === 'object' ? options.mediaType : {}
}

/** Markdown for `info.description`: where the version stands, and how a request selects it. */
export function describeVersion(runtime: Runtime, prefix: string, version: Version): string {
  const { selector } = runtime
  const ways = waysToSelect(runtime, prefix, version)
  const paragraphs = [
    describeLifecycle(version),
    `A request selects ${version.name} by:`,
    ways.map((way) => `- ${way}`).join('\n'),
    describeAliases(runtime, version)
  ]
  if (selector.servesPath && selector.servesBare) {
    paragraphs.push(
      `The paths below are also served without \`/${version.name}\`, for the other ways.`
    )
  }
  return paragraphs.filter(Boolean).join('\n\n')
}

function waysToSelect({ selector, api }: Runtime, prefix: string, version: Version): string[] {
  const { path, header, query, mediaType = false, custom, pin } = selector.options
  const { vendor } = mediaTypeOptionsOf(selector)
  const { name } = version
  const ways: string[] = []
  if (selector.servesPath) {
    const anyPath = `${prefix.replace(/\/$/, '')}/…`
    ways.push(`the path \`${insertSegment(anyPath, selector.depth, name)}\``)
  }
  if (header !== undefined) ways.push(`the header \`${header}: ${name}\``)
  if (query !== undefined) ways.push(`the query parameter \`${query}=${name}\``)
  if (mediaType !== false) {
    ways.push(`the header \`Accept: ${withVersion('application/json', selector, version)}\``)
  }
  if (vendor !== undefined) {
    ways.push(`the header \`Accept: application/vnd.${vendor}.${name}+json\``)
  }
  if (custom !== undefined) ways.push(describeCustom(custom.vary ?? []))
  if (path === 'optional' && version === api.versions.default) ways.push('naming no version')
  if (pin !== undefined) ways.push('the version that its account is pinned to, if it names none')
  return ways
}

function describeCustom(headers: readonly string[]): string {
  const way = "a rule of this API's own"
  return headers.length === 0
    ? way
    : `${way}, which reads ${headers.map((name) => `\`${name}\``).join(', ')}`
}

function describeAliases(runtime: Runtime, version: Version): string {
  const aliases = aliasesOf(runtime, version).map((alias) => `\`${alias}\``)
  if (aliases.length === 0) return ''
  return `Its aliases, which may later move to another version: ${aliases.join(', ')}.`
}

function aliasesOf({ api }: Runtime, version: Version): string[] {
  const aliases = [...api.versions.aliases].filter(([, target]) => target === version)
  return aliases.map(([alias]) => alias)
}

function describeLifecycle({ name, draft, deprecated, sunset, links }: Version): string {
  const sentences: string[] = []
  if (draft) sentences.push(`**${name} is a draft, and may still change.**`)
  if (deprecated !== undefined) {
    sentences.push(announceDate('Deprecated', deprecated, links.deprecation))
  }
  if (sunset !== undefined) sentences.push(announceDate('Sunset', sunset, links.sunset))
  return sentences.join(' ')
}

function announceDate(label: string, date: Date, link: string | undefined): string {
  const shortDate = date.toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z)/, '')
  const sentence = `**${label}: ${shortDate}.**`
  return link === undefined ? sentence : `${sentence} [Read more](<${link}>).`
}

/** The version's lifecycle and aliases, for programs. */
export function versionExtensions(
  runtime: Runtime,
  version: Version
): Partial<OpenApiDocument['info']> {
  const extensions: Partial<OpenApiDocument['info']> = {}
  if (version.draft) extensions['x-draft'] = true
  if (version.deprecated !== undefined) {
    extensions['x-deprecated'] = version.deprecated.toISOString()
  }
  if (version.sunset !== undefined) extensions['x-sunset'] = version.sunset.toISOString()
  const aliases = aliasesOf(runtime, version)
  if (aliases.length > 0) extensions['x-aliases'] = aliases
  return extensions
}
