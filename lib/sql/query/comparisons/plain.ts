import { sql } from 'kysely'
import { isAscii, isDecimal } from '../../dialects/standard.js'
import type { Sql } from '../../untyped.js'
import { anyOf, NEVER, type Condition } from '../condition.js'
import { compareField, testField, type Comparison, type Subject } from './subject.js'

// Comparisons of values as the driver binds them.

export function comparePlain(subject: Subject, operator: Comparison, value: unknown): Condition {
  const { dialect, kind } = subject
  return compareField(subject, operator, [dialect.encode(value, kind)], (field, [parameter]) => {
    return sql`${field} ${sql.raw(operator)} ${dialect.typed(sql`${parameter}`, kind)}`
  })
}

export function equalsOneOf(subject: Subject, values: readonly unknown[]): Condition {
  if (values.length === 0) return NEVER
  const { dialect, kind } = subject
  // Equality with one value lets an index give the rows in order, which a list does not.
  const isOne = values.length === 1
  const bound = isOne ? dialect.encode(values[0], kind) : dialect.encodeList(values, kind)

  const exactText = kind === 'text' ? dialect.exactText : undefined
  const areDecimals = exactText !== undefined && values.every((value) => isDecimal(String(value)))
  const name = `${isOne ? '=' : 'in'}${areDecimals ? ' decimals' : ''}`

  return compareField(subject, name, [bound], (field, [given]) => {
    const parameter = sql`${given}`
    const equals = (value: Sql): Sql =>
      isOne
        ? sql`${value} = ${dialect.typed(parameter, kind)}`
        : dialect.inList(value, parameter, kind)
    return exactText === undefined ? equals(field) : exactText(field, equals, areDecimals)
  })
}

/** The spellings in which a UUID may be stored. A text column keeps the case that it was given. */
export function uuidSpellings({ dialect }: Subject, uuids: readonly unknown[]): string[] {
  const spellings = new Set<string>()
  for (const uuid of uuids) {
    const given = String(uuid).replace(/^urn:uuid:/i, '')
    spellings.add(given.toLowerCase()).add(given)
    if (!dialect.hasUuidType) spellings.add(given.toUpperCase())
  }
  return [...spellings]
}

/** A text as it is given, composed and decomposed: `é` is one character, or `e` and an accent. */
export function normalFormsOf(text: string): string[] {
  if (isAscii(text)) return [text]
  return [...new Set([text.normalize('NFC'), text, text.normalize('NFD')])]
}

/** Finds each text whether it is stored composed or decomposed. */
export function equalsOneText(subject: Subject, texts: readonly unknown[]): Condition {
  const composed: unknown[] = []
  const otherForms: string[] = []
  for (const text of texts) {
    const [first, ...others] = normalFormsOf(String(text))
    composed.push(first)
    otherForms.push(...others)
  }
  if (otherForms.length === 0) return equalsOneOf(subject, composed)

  // An encoding such as Latin-1 has é but no separate accent, which must not make this an error.
  const { dialect } = subject
  const bound = dialect.encodeAnyText(otherForms)
  const inOtherForm = testField(subject, 'other forms', [bound], (field, [parameter]) =>
    dialect.isAnyText(field, sql`${parameter}`)
  )
  return anyOf([equalsOneOf(subject, composed), inOtherForm])
}
