import { WrongCall } from '../../errors/lock.js'
import { reportOf, toChanges } from '../../lock/check.js'
import { compareVersions } from '../../lock/compare/between-versions.js'
import { compareOptions, withoutValidationStatuses } from '../../lock/compare/versions/options.js'
import type { ApiSnapshot, VersionSnapshot } from '../../lock/snapshot/types.js'
import { runInApp } from '../app/load.js'
import type { Call } from '../arguments.js'
import { printGuide } from '../print/guide.js'
import { EXIT_CODES, printJson, type Terminal } from '../terminal.js'

export async function diff(call: Call, { stdout, stderr }: Terminal): Promise<number> {
  const api = chooseApi(await runInApp(call, 'snapshot', {}, stderr), call)
  const from = liveVersion(api, call.versions[0])
  const to = liveVersion(api, call.versions[1])

  const ofDocuments = compareVersions(from.document, to.document, api.depth)
  const findings = [
    ...compareOptions(from.options, to.options),
    ...withoutValidationStatuses(ofDocuments, from.options, to.options)
  ]
  stdout.write(
    call.format === 'json'
      ? printJson(reportOf(toChanges(api.id, to.name, findings)))
      : printGuide(from.name, to.name, api.select, findings)
  )
  return EXIT_CODES.done
}

function liveVersion(api: ApiSnapshot, name: string | undefined): VersionSnapshot {
  const version = api.versions.find((candidate) => candidate.name === name)
  if (version !== undefined) return version
  throw new WrongCall(`${name} is retired, so it has no document to compare`)
}

function chooseApi(apis: ApiSnapshot[], { api: wanted, versions }: Call): ApiSnapshot {
  const fitting = apis
    .filter(({ id }) => wanted === undefined || id === wanted)
    .filter(({ names }) => versions.every((name) => names.includes(name)))
  if (fitting.length > 1) {
    const ids = fitting.map(({ id }) => id).join(', ')
    throw new WrongCall(`Several APIs have these versions. Choose one with --api: ${ids}`)
  }
  const [api] = fitting
  if (api !== undefined) return api

  const namesPlace = apis.length > 1 || wanted !== undefined
  const existing = apis.map(({ id, names }) => names.join(', ') + (namesPlace ? ` at ${id}` : ''))
  const subject = wanted === undefined ? 'No API' : `No API at ${wanted}`
  throw new WrongCall(
    `${subject} has both ${versions.join(' and ')}. The versions are ${existing.join('; ')}`
  )
}
