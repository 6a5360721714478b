import { InvalidValue } from '../../../errors/sql.js'
import type { Dialect, Kind } from '../../dialects/dialect.js'
import type { Field } from '../../table.js'
import type { Sql } from '../../untyped.js'
import type { Condition } from '../condition.js'
import { fieldValue } from '../fields.js'
import { markAsClientValueError } from './client-errors.js'

/** A field, and how values from outside are compared with it where it has no type. */
export interface Subject {
  readonly dialect: Dialect
  readonly field: Field
  readonly kind: Kind
}

export type Comparison = '>' | '>=' | '<' | '<='

type WriteTest = (value: Sql, parameters: readonly Sql[]) => Sql

/** A condition on a field. `name` must tell apart all SQL that `write` can give. */
export function testField(
  { field, kind }: Subject,
  name: string,
  values: readonly unknown[],
  write: WriteTest
): Condition {
  return {
    shape: `${field.name} ${field.kind} ${kind} ${name}`,
    values,
    sql: (build, source, parameters) => write(fieldValue(build, field, source), parameters)
  }
}

/** As `testField`, where the parameters take their type from the field. */
export function compareField(
  subject: Subject,
  name: string,
  values: readonly unknown[],
  write: WriteTest
): Condition {
  return testField(subject, name, values, (value, parameters) => {
    const comparison = write(value, parameters)
    return subject.dialect.whileTypeHolds?.(value, comparison, subject.kind) ?? comparison
  })
}

/** The error for a value that no field of the subject's type can hold. */
export function unfitValue({ field }: Subject): Error {
  return markAsClientValueError(new InvalidValue(field.name))
}
