import type { Relation, Table } from '../table.js'
import { eb, type Sql } from '../untyped.js'
import { Build } from './build.js'
import { parameterOf } from './cache/fingerprint.js'
import { allOf, unwrap, type Condition } from './condition.js'
import type { Session } from './statement.js'

// Conditions for statements that are built anew each time, such as an update.

function buildFor({ dialect, context }: Session): Build {
  return new Build(dialect, (hook) => hook.run(context))
}

/** A table's scope and the conditions, with their values, on the table under its own name. */
export function whereOf(session: Session, table: Table, conditions: readonly Condition[]): Sql {
  const build = buildFor(session)
  const condition = allOf(conditions)
  const parameters = condition.values.map((value) => parameterOf(unwrap(value)))
  return eb.and([condition.sql(build, table.name, parameters), ...build.scoped(table)])
}

/** Holds for the rows that a relation can reach, on its target under its own name. */
export function relatedWhere(session: Session, relation: Relation): Sql {
  return eb.and(buildFor(session).scoped(relation.target, relation.criteria))
}
