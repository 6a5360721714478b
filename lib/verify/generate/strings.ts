import fc from 'fast-check'
import { valuesOf } from '../../lock/schemas/keywords.js'
import type { Branch } from '../../lock/schemas/resolved.js'
import { listed, type Values } from './choices.js'

const USUAL_LENGTH = 20
const LONGEST = 10_000

const EDGES = ['', ' ', 'a', 'a b', 'a b c', ' a ', '0', '-1.5', 'null', 'É', '😀', 'a\nb', '"\\%']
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

/** Candidates only: where there is a `pattern` or a `format`, the caller must still test them. */
export function stringsOf({ schemas }: Branch): Values[] {
  const minLength = Math.max(0, ...valuesOf<number>(schemas, 'minLength'))
  const maxLength = Math.min(...valuesOf<number>(schemas, 'maxLength'))
  if (minLength > maxLength || minLength > LONGEST) return []

  const samples = valuesOf<string>(schemas, 'format').flatMap(
    (format) => FORMAT_SAMPLES.get(format) ?? []
  )
  if (samples.length > 0) return [listed(samples)]

  const lengths = { minLength, maxLength: Math.min(maxLength, minLength + USUAL_LENGTH) }
  const atBounds = [minLength, maxLength]
    .filter((length) => length <= LONGEST)
    .flatMap((length) => ['a'.repeat(length), '1'.repeat(length)])
  const edges = EDGES.filter((text) => {
    const { length } = [...text]
    return length >= minLength && length <= maxLength
  })
  return [
    fc.string(lengths),
    fc.string({ ...lengths, unit: fc.constantFrom(...CHARACTERS) }),
    listed(edges),
    listed(atBounds),
    ...valuesOf<string>(schemas, 'pattern').map(stringsMatching)
  ]
}

export function stringsMatching(pattern: string): Values<string> {
  // fast-check cannot follow a lookaround or a word boundary. The caller's test enforces them.
  const simplified = pattern.replace(/\(\?<?[=!](?:\\.|\([^()]*\)|[^()\\])*\)|\\b/g, '')
  try {
    return fc.stringMatching(new RegExp(simplified, 'u'))
  } catch {
    return undefined
  }
}
