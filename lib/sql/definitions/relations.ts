import { InvalidRepository } from '../../errors/sql.js'
import { assertKnownOptions } from '../../versions/options.js'
import { explainingContext } from '../context.js'
import { criterionHook, type UntypedScope } from '../query/hooks.js'
import type { UntypedOrder } from '../query/order.js'
import type { Hook, Relation, Table, UntypedCriterion } from '../table.js'

const RELATION_KINDS = ['belongsTo', 'hasOne', 'hasMany', 'manyToMany'] as const
type RelationKind = (typeof RELATION_KINDS)[number]

export interface RelationOptions extends Partial<Record<RelationKind, string>> {
  foreignKey?: string
  references?: string
  through?: string
  otherKey?: string
  where?: UntypedCriterion
  scope?: UntypedScope
  orderBy?: readonly UntypedOrder[]
  limit?: number
  max?: number
}

const RELATION_OPTIONS = [
  ...RELATION_KINDS,
  'foreignKey',
  'references',
  'through',
  'otherKey',
  'where',
  'scope',
  'orderBy',
  'limit',
  'max'
]

/** Its `orders` are left empty: they can lead through relations that do not exist yet. */
export function createRelation(
  owner: Table,
  name: string,
  options: RelationOptions,
  tables: ReadonlyMap<string, Table>
): Relation {
  function refuse(reason: string): never {
    throw new InvalidRepository(owner.name, `the relation ${name} ${reason}`)
  }

  function singleKeyOf(table: Table, remedy: string): string {
    const [key, ...others] = table.keyColumns
    if (key !== undefined && others.length === 0) return key
    return refuse(`cannot refer to the composite key of ${table.name}. ${remedy}`)
  }

  function referencedIn(table: Table): string {
    return options.references ?? singleKeyOf(table, 'Name one unique column in references')
  }

  assertKnownOptions(`The relation ${owner.name}.${name}`, options, RELATION_OPTIONS)
  const [kind, ...otherKinds] = RELATION_KINDS.filter((kind) => options[kind] !== undefined)
  if (kind === undefined || otherKinds.length > 0) {
    refuse(`needs exactly one of ${RELATION_KINDS.join(', ')}`)
  }
  if (name.includes('.') || owner.columns?.includes(name) === true) {
    refuse('needs a name without a dot that no column has')
  }
  const target = tables.get(String(options[kind]))
  if (target === undefined) {
    refuse(`leads to ${options[kind]}, which has no repository. Define one beside this`)
  }
  const { foreignKey, through, otherKey, limit, max } = options
  if (foreignKey === undefined) refuse('needs a foreignKey')
  if (!isRowCount(limit) || !(isRowCount(max) || max === Infinity)) {
    refuse('needs whole numbers above zero for limit and max')
  }
  if (options.scope !== undefined && typeof options.scope !== 'function') {
    refuse('needs a function of the query and the context as its scope')
  }

  const common = {
    name,
    owner,
    target,
    isMany: kind === 'hasMany' || kind === 'manyToMany',
    isUnique: kind === 'belongsTo',
    criteria: criteriaOf(target, options),
    limit: kind === 'hasOne' ? 1 : limit,
    max,
    pivot: undefined,
    orders: []
  }
  if (kind === 'belongsTo') return { ...common, from: foreignKey, to: referencedIn(target) }
  if (kind !== 'manyToMany') return { ...common, from: referencedIn(owner), to: foreignKey }

  if (through === undefined || otherKey === undefined) refuse('needs through and otherKey')
  return {
    ...common,
    from: referencedIn(owner),
    to: singleKeyOf(target, 'Reach it with hasMany or hasOne'),
    pivot: { name: through, table: tables.get(through), from: foreignKey, to: otherKey }
  }
}

function isRowCount(value: number | undefined): boolean {
  return value === undefined || (Number.isSafeInteger(value) && value > 0)
}

function criteriaOf(target: Table, { where, scope }: RelationOptions): Hook[] {
  const criteria: Hook[] = []
  if (where !== undefined) criteria.push(criterionHook(target, (query) => where(query)))
  if (scope !== undefined) {
    criteria.push(criterionHook(target, explainingContext(target.name, scope)))
  }
  return criteria
}
