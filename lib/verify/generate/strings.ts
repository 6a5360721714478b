import * as fc from 'fast-check'
import { valuesOf } from '../../lock/schemas/keywords.js'
import type { Branch } from '../../lock/schemas/resolved.js'
import { listed, type Values } from './choices.js'

const USUAL_LENGTH = 20
const LONGEST = 10_000

const EDGES = [
  '',
  ' ',
  'a',
  'A',
  'a b',
  'a b c',
  ' a ',
  '0',
  '-1.5',
  'null',
  'É',
  '😀',
  'a\nb',
  '"\\%'
]
const CHARACTERS = [...'aAzZ09 .,-_/:@éß漢😀']

const DATE_TIMES = [
  '1970-01-01T00:00:00Z',
  '2024-02-29T23:59:59.999Z',
  '2026-01-01T00:30:00+02:00',
  '2026-12-31T23:30:00.123456-11:00',
  '1969-07-20T20:17:40Z'
]
const TIMES = ['00:00:00Z', '23:59:59.999Z', '00:30:00+02:00']
const EMAILS = ['a@example.com', 'First.Last+tag@mail.example.org']
const HOSTS = ['example.com', 'a', 'a-b.c.example.org']
const URLS = ['https://example.com', 'http://example.org:8080/a%20b?c=d#e']

const FORMAT_SAMPLES = new Map<string, string[]>(
  Object.entries({
    date: ['1970-01-01', '2024-02-29', '2026-12-31', '1969-07-20'],
    'date-time': DATE_TIMES,
    'iso-date-time': [...DATE_TIMES, '2026-01-01T00:00:00'],
    time: TIMES,
    'iso-time': [...TIMES, '12:00:00'],
    duration: ['PT0S', 'P1D', 'P2W', 'P1Y2M3DT4H5M6S'],
    email: EMAILS,
    'idn-email': [...EMAILS, 'é@example.com'],
    hostname: HOSTS,
    'idn-hostname': [...HOSTS, 'é.example'],
    url: URLS,
    uri: [...URLS, 'urn:example:a'],
    iri: [...URLS, 'https://example.com/é'],
    'uri-reference': [...URLS, '/a', '', '#a'],
    'iri-reference': [...URLS, '/é', ''],
    'uri-template': ['/a/{id}', ''],
    ipv4: ['192.0.2.1', '0.0.0.0', '255.255.255.255'],
    ipv6: ['2001:db8::1', '::', '::ffff:192.0.2.1'],
    uuid: [
      '00000000-0000-0000-0000-000000000000',
      '3f2b8c1e-9d4a-4e6f-8a7b-5c0d1e2f3a4b',
      '3F2B8C1E-9D4A-4E6F-8A7B-5C0D1E2F3A4B'
    ],
    regex: ['a', '^[a-z]+$'],
    'json-pointer': ['', '/a/0'],
    'relative-json-pointer': ['0', '1/a'],
    byte: ['', 'YQ==', 'YWJj']
  })
)

/** What to put around a run of letters, for a value of a format that has a given length. */
const FRAMES = new Map([
  ['email', { start: '', end: '@a.co' }],
  ['uri', { start: 'https://a.co/', end: '' }],
  ['url', { start: 'https://a.co/', end: '' }]
])

/** Candidates only: where there is a `pattern` or a `format`, the caller must still test them. */
export function stringsOf(branch: Branch, furtherLengths: readonly number[]): Values[] {
  const { minLength, maxLength } = lengthsOf(branch)
  if (minLength > maxLength || minLength > LONGEST) return []
  const isAllowedLength = (length: number): boolean =>
    length >= minLength && length <= Math.min(maxLength, LONGEST)

  const edgeLengths = [minLength, maxLength, ...furtherLengths].filter(isAllowedLength)
  const atEdges = listed(edgeLengths.flatMap((length) => stringsOfLength(branch, length)))
  const matching = valuesOf<string>(branch.schemas, 'pattern').flatMap((pattern) => [
    stringsMatching(pattern),
    minLength > USUAL_LENGTH / 2 ? stringsMatching(pattern, 'large') : undefined
  ])
  const samples = formatsOf(branch).flatMap((format) => FORMAT_SAMPLES.get(format) ?? [])
  if (samples.length > 0) return [listed(samples), atEdges, ...matching]

  const lengths = { minLength, maxLength: Math.min(maxLength, minLength + USUAL_LENGTH) }
  return [
    fc.string(lengths),
    fc.string({ ...lengths, unit: fc.constantFrom(...CHARACTERS) }),
    listed(EDGES.filter((text) => isAllowedLength([...text].length))),
    atEdges,
    ...matching
  ]
}

export function longestStringOf(branch: Branch): Values {
  const { minLength, maxLength } = lengthsOf(branch)
  if (maxLength < minLength || maxLength > LONGEST) return undefined
  return listed(stringsOfLength(branch, maxLength))
}

function stringsOfLength(branch: Branch, length: number): string[] {
  const [format = ''] = formatsOf(branch)
  const frame = FRAMES.get(format)
  if (frame === undefined) return ['a'.repeat(length), '1'.repeat(length)]
  const count = length - frame.start.length - frame.end.length
  return count > 0 ? [frame.start + 'a'.repeat(count) + frame.end] : []
}

function lengthsOf({ schemas }: Branch): { minLength: number; maxLength: number } {
  return {
    minLength: Math.max(0, ...valuesOf<number>(schemas, 'minLength')),
    maxLength: Math.min(...valuesOf<number>(schemas, 'maxLength'))
  }
}

function formatsOf({ schemas }: Branch): string[] {
  return valuesOf<string>(schemas, 'format')
}

export function stringsMatching(pattern: string, size?: 'large'): Values<string> {
  // fast-check cannot follow a lookaround or a word boundary. The caller's test enforces them.
  const simplified = pattern.replace(/\(\?<?[=!](?:\\.|\([^()]*\)|[^()\\])*\)|\\b/g, '')
  try {
    return fc.stringMatching(new RegExp(simplified, 'u'), { size })
  } catch {
    return undefined
  }
}
