import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { compareAsText, compareValues } from './alternatives.js'
import { requiredness, type Finding, type Side } from './findings.js'
import {
  compareDefaults,
  compareForms,
  compareMeanings,
  type Descent,
  type Outcome
} from './forms.js'
import { canonical } from './keywords.js'
import { compareObjects, objectOf, type Group } from './rules.js'
import { Reader, type Form, type Values } from './values.js'

// Schemas that refer to each other have more paths than anyone would read, or than could be listed.
const MAX_PATHS = 5
const WEIGHTS = { breaking: 10_000, warning: 100, compatible: 1 }

interface Visit {
  outcome: Outcome
  path: string
  parent?: Visit
}

/** A parameter or a header, as far as its value goes. */
export interface Slot {
  schema?: JsonSchema
  required?: boolean
  description?: string
}

/** Compares the schemas of two documents on one side. Each pair is compared once, however many routes reach it. */
export class Schemas {
  readonly #side: Side
  readonly #before: Reader
  readonly #after: Reader
  readonly #outcomes = new Map<object, Map<object, Outcome>>()

  constructor(side: Side, before: object, after: object) {
    this.#side = side
    this.#before = new Reader(before)
    this.#after = new Reader(after)
  }

  compare(before: JsonSchema = true, after: JsonSchema = true): Finding[] {
    return this.#walk(
      [{ segment: '', before: this.#before.values([before]), after: this.#after.values([after]) }],
      '',
      MAX_PATHS
    )
  }

  compareSlot(name: string, before: Slot, after: Slot, isText: boolean): Finding[] {
    const old = {
      values: this.#before.values([before.schema ?? true]),
      isRequired: before.required === true
    }
    const current = {
      values: this.#after.values([after.schema ?? true]),
      isRequired: after.required === true
    }
    const asText = isText ? compareAsText(old.values, current.values) : undefined
    // A list of one is written like its item.
    const isSameDefault =
      asText !== undefined &&
      canonical([old.values.default]) === canonical([current.values.default].flat())
    return this.#walk(
      [
        ...requiredness(this.#side, old.isRequired, current.isRequired),
        ...(isSameDefault ? [] : compareDefaults(this.#side, old, current)),
        ...compareMeanings(
          before.description ?? old.values.description,
          after.description ?? current.values.description
        ),
        ...(asText ?? [{ segment: '', before: old.values, after: current.values }])
      ],
      name,
      MAX_PATHS
    ).map((found) => (found.field === `${name}[]` ? { ...found, field: name } : found))
  }

  compareGroups(before: Group, after: Group): Finding[] {
    if (before.rules === undefined && after.rules === undefined) return []
    return this.#walk(
      compareObjects(objectOf(this.#before, before), objectOf(this.#after, after), [before, after]),
      '',
      MAX_PATHS
    )
  }

  /** Whether a schema of the old document allows lists or objects, which can be written in several ways. */
  wasStructured(schema: JsonSchema = true): boolean {
    return this.#before
      .values([schema])
      .forms.some(({ type }) => type === 'array' || type === 'object')
  }

  /** Goes breadth first, so that a change is named by its shortest paths. */
  #walk(start: Outcome, root: string, maxPaths: number): Finding[] {
    const findings = new Map<string, Finding>()
    const counts = new Map<Outcome, number>()
    const queue: Visit[] = [{ outcome: start, path: root }]
    for (const visit of queue) {
      for (const entry of visit.outcome) {
        if ('reason' in entry) {
          const field = (visit.path + (entry.field ?? '')).replace(/^\./, '')
          findings.set(`${field} ${entry.reason}`, { ...entry, ...(field !== '' && { field }) })
          continue
        }
        const outcome = this.#outcomeOf(entry)
        const count = counts.get(outcome) ?? 0
        if (count === maxPaths || isInside(visit, outcome)) continue
        counts.set(outcome, count + 1)
        queue.push({ outcome, path: visit.path + entry.segment, parent: visit })
      }
    }
    return [...findings.values()]
  }

  #outcomeOf({ before, after }: Descent): Outcome {
    const known = this.#outcomes.get(before) ?? new Map<object, Outcome>()
    this.#outcomes.set(before, known)
    if (known.has(after)) return known.get(after)!
    // Weighing the branches of a recursive union comes back here, and takes it as unchanged for that purpose.
    known.set(after, [])
    const outcome =
      'type' in before
        ? compareForms(this.#side, before, after as Form)
        : compareValues(this.#side, before, after as Values, (before, after) => {
            const findings = this.#walk([{ segment: '', before, after }], '', 1)
            return {
              findings,
              breaks: findings.some(({ severity }) => severity === 'breaking'),
              distance: findings.reduce((sum, { severity }) => sum + WEIGHTS[severity], 0)
            }
          })
    known.set(after, outcome)
    return outcome
  }
}

function isInside(visit: Visit | undefined, outcome: Outcome): boolean {
  while (visit !== undefined && visit.outcome !== outcome) visit = visit.parent
  return visit !== undefined
}
