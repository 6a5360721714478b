import type { Intercept } from '../../contracts/contract.js'
import { Refusal, type Issue } from '../../contracts/schema/issues.js'
import { createDecodingRepair, mayBeMisread } from '../../http/requests/query-encoding.js'
import type { MapContext } from '../../../types/contracts.js'
import type { ResourceVersion } from '../definition/resource-version.js'
import { createFilterChooser, NO_FILTERS } from './chosen-filters.js'
import { createLibraryChecks } from './library-checks.js'
import type { Parameter, RouteKind } from './parameters.js'
import { refusal } from './refusal.js'
import { ResourceQuery } from './resource-query.js'
import { explainIssues } from './schema-issues.js'
import { flattenQuery } from './sent-query.js'
import { isAddedByOthers, refuseUnknown } from './unknown-names.js'
import { createValueReader } from './value-reader.js'

type Values = Record<string, unknown>

/** Makes the reply to this request hold only the fields at these paths, or throws `Refusal`. */
export type SelectFields = (paths: string[], version: ResourceVersion, context: MapContext) => void

/** Where all issues are reported, reading stops after this many. */
const MAX_ISSUES = 100

/** Reads a query as people type it, and leaves the checking of its values to the schema. */
export function createQueryIntercept(
  version: ResourceVersion,
  kind: RouteKind,
  parameters: ReadonlyMap<string, Parameter>,
  selectFields: SelectFields
): Intercept {
  const { names } = version
  const chooseFilters = createFilterChooser(version, parameters)
  const runLibraryChecks = createLibraryChecks(parameters, names.any)
  const readers = new Map(
    [...parameters].map(([name, parameter]) => [
      name,
      { keyInAny: parameter.keyInAny, readValue: createValueReader(parameter, version) }
    ])
  )
  const hasPageAndCursor = kind === 'page' && version.paging === 'page'

  /** Gives the texts by parameter, in the form that the schema describes. */
  function readTexts(query: unknown, context: MapContext, report: Report): Values {
    const texts: Values = {}
    let repairDecoding: ReturnType<typeof createDecodingRepair> | undefined
    for (const [name, sent] of flattenQuery(query)) {
      try {
        const reader = readers.get(name)
        if (reader === undefined) {
          if (version.ignoresUnknown || isAddedByOthers(name)) continue
          throw refuseUnknown(name, version, parameters)
        }
        if (sent.texts.some(mayBeMisread)) {
          repairDecoding ??= createDecodingRepair(context.request?.url ?? '')
          for (const [index, text] of sent.texts.entries()) {
            sent.texts[index] = repairDecoding(name, text)
          }
        }

        const value = reader.readValue(sent)
        if (value === undefined) continue
        if (reader.keyInAny === undefined) texts[name] = value
        else texts[names.any] = { ...(texts[names.any] as Values), [reader.keyInAny]: value }
      } catch (error) {
        report(error)
      }
    }
    return texts
  }

  function checkCombination(texts: Values, context: MapContext): void {
    if (version.hasFields && texts[names.fields] !== undefined) {
      selectFields(texts[names.fields] as string[], version, context)
    }
    if (hasPageAndCursor && texts[names.page] !== undefined && texts[names.cursor] !== undefined) {
      const message = `cannot be combined with ${names.page}. Send one of the two`
      throw refusal(names.cursor, 'not', message)
    }
  }

  return function readQuery(query, read, context, allIssues?: boolean) {
    const issues: Issue[] = []
    function report(error: unknown): void {
      if (!(error instanceof Refusal) || allIssues !== true) throw error
      issues.push(...error.issues)
      if (issues.length >= MAX_ISSUES) throw new Refusal(issues)
    }

    const texts = readTexts(query, context, report)
    try {
      checkCombination(texts, context)
    } catch (error) {
      report(error)
    }

    let values: Values
    try {
      values = read(texts) as Values
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      throw new Refusal([...issues, ...explainIssues(error.issues, texts, parameters, names.any)])
    }
    runLibraryChecks?.(values, report)
    if (issues.length > 0) throw new Refusal(issues)

    const filters = kind === 'item' ? NO_FILTERS : chooseFilters(values)
    return new ResourceQuery(version, kind, values, filters)
  }
}

/** Throws an error again, or keeps its issues where all of them are to be reported. */
type Report = (error: unknown) => void
