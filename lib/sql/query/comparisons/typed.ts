import { sql } from 'kysely'
import type { Operand } from '../../dialects/dialect.js'
import { plainDecimal } from '../../dialects/plain-decimal.js'
import { isInt64, plainOperand } from '../../dialects/standard.js'
import type { ColumnType } from '../../table.js'
import { anyOf, type Condition } from '../condition.js'
import { comparePlain, equalsOneOf } from './plain.js'
import { testField, unfitValue, type Comparison, type Subject } from './subject.js'

// Comparisons with a field of the type boolean, bigint, decimal or json.

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false]
])

export function compareTyped(subject: Subject, operator: Comparison, value: unknown): Condition {
  const { type } = subject.field
  if (type === 'boolean') {
    return comparePlain({ ...subject, kind: 'boolean' }, operator, toBoolean(subject, value))
  }
  if (type === 'bigint' && isInt64(String(value))) {
    return comparePlain({ ...subject, kind: 'integer' }, operator, BigInt(String(value)))
  }
  return compareByMeaning(subject, operator, value)
}

export function equalsOneTyped(subject: Subject, values: readonly unknown[]): Condition {
  const { type } = subject.field
  if (type === 'boolean') {
    const booleans = values.map((value) => toBoolean(subject, value))
    return equalsOneOf({ ...subject, kind: 'boolean' }, booleans)
  }
  const texts = values.map(String)
  if (type === 'bigint' && texts.every(isInt64)) {
    return equalsOneOf({ ...subject, kind: 'integer' }, texts.map(BigInt))
  }
  return anyOf(values.map((value) => compareByMeaning(subject, '=', value)))
}

function toBoolean(subject: Subject, value: unknown): boolean {
  const boolean = BOOLEANS.get(String(value))
  if (boolean === undefined) throw unfitValue(subject)
  return boolean
}

function compareByMeaning(subject: Subject, operator: Comparison | '=', value: unknown): Condition {
  if (subject.field.type === 'json') {
    return compareOperand(subject, 'json', operator, plainOperand(JSON.stringify(value)))
  }
  const text = plainDecimal(String(value))
  if (text === undefined) throw unfitValue(subject)
  return compareOperand(subject, 'decimal', operator, subject.dialect.decimal(text))
}

function compareOperand(
  subject: Subject,
  type: ColumnType,
  operator: string,
  operand: Operand
): Condition {
  const { dialect } = subject
  const name = `${type} ${operator} ${operand.shape}`
  return testField(subject, name, [operand.value], (field, [parameter]) => {
    const stored = dialect.comparable(field, type)
    const given = dialect.comparable(operand.sql(sql`${parameter}`, field), type)
    return sql`${stored} ${sql.raw(operator)} ${given}`
  })
}
