import { join } from 'node:path'
import { WrongCall } from '../errors/lock.js'
import { compareVersions } from '../lock/compare/versions.js'
import { requireLock } from '../lock/check-lock.js'
import { compareWithLock, reportOf, toChange } from '../lock/check.js'
import { lockOf, printLock, readLock } from '../lock/file.js'
import { FOR_COMPARING, type ApiSnapshot } from '../lock/snapshot.js'
import type { Call } from './arguments.js'
import { loadApp } from './load.js'
import { printGuide } from './markdown.js'
import { printChanges, printVerdict } from './report.js'
import { writeAtomically } from './write.js'

interface Writer {
  write(text: string): unknown
}
export interface Terminal {
  stdout: Writer
  stderr: Writer
}

type Command = (call: Call, terminal: Terminal) => Promise<number>

const toJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`

const openapi: Command = async (call, { stdout, stderr }) => {
  const apis = await loadApp(call, { unversioned: call.unversioned }, stderr)
  const folders = new Set<string>()
  for (const { id, versions } of apis) {
    let folder =
      apis.length === 1
        ? ''
        : (id
            .match(/[\p{L}\p{N}_]+/gu)
            ?.join('-')
            .toLowerCase() ?? 'root')
    while (folders.has(folder)) folder += '_'
    folders.add(folder)
    for (const { name, document } of versions) {
      const file = join(call.out, folder, `${name}.json`)
      await writeAtomically(file, toJson(document))
      stdout.write(`${file}\n`)
    }
  }
  return 0
}

const lock: Command = async (call, { stdout, stderr }) => {
  const previous = await readLock(call.lock)
  const apis = await loadApp(call, FOR_COMPARING, stderr)
  const next = lockOf(apis)
  const text = printLock(next)
  if (previous !== undefined) {
    if (printLock(previous) === text) {
      stdout.write(`${call.lock} is up to date.\n`)
      return 0
    }
    const { ok, changes } = compareWithLock(previous, apis)
    // To be told that a version is not locked is no news to someone who is locking it.
    stdout.write(
      printChanges(
        changes.filter((change) =>
          previous.versions.some(
            ({ api, version }) => api === change.api && version === change.version
          )
        )
      )
    )
    if (!ok && call.force !== true) {
      stderr.write(
        `${call.lock} was left as it is, because locked versions would break. Make the change in a new version, or record it with --force.\n`
      )
      return 1
    }
  }
  await writeAtomically(call.lock, text)
  stdout.write(
    `Locked ${next.versions.map(({ api, version }) => (apis.length > 1 ? `${api} ${version}` : version)).join(', ')} in ${call.lock}.\n`
  )
  return 0
}

const check: Command = async (call, { stdout, stderr }) => {
  const report = compareWithLock(
    await requireLock(call.lock),
    await loadApp(call, FOR_COMPARING, stderr)
  )
  stdout.write(
    call.json ? toJson(report) : printChanges(report.changes) + printVerdict(report, call.lock)
  )
  return report.ok ? 0 : 1
}

const diff: Command = async (call, { stdout, stderr }) => {
  const api = chooseApi(await loadApp(call, FOR_COMPARING, stderr), call)
  const [from, to] = call.versions.map((name) => {
    const version = api.versions.find((version) => version.name === name)
    if (version === undefined) {
      throw new WrongCall(`${name} is retired, so it has no document to compare`)
    }
    return version
  })
  const findings = compareVersions(from!.document, to!.document, api.depth)
  stdout.write(
    call.json
      ? toJson(reportOf(findings.map((found) => toChange(api.id, to!.name, found))))
      : printGuide(from!.name, to!.name, api.select, findings)
  )
  return 0
}

function chooseApi(apis: ApiSnapshot[], { api, versions }: Call): ApiSnapshot {
  const fitting = apis.filter(
    ({ id, names }) => (api ?? id) === id && versions.every((name) => names.includes(name))
  )
  if (fitting.length === 1) return fitting[0]!
  if (fitting.length > 1) {
    throw new WrongCall(
      `Several APIs have these versions. Choose one with --api: ${fitting.map(({ id }) => id).join(', ')}`
    )
  }
  const offered = apis
    .map(
      ({ id, names }) =>
        `${names.join(', ')}${apis.length > 1 || api !== undefined ? ` at ${id}` : ''}`
    )
    .join('; ')
  throw new WrongCall(
    `No API${api === undefined ? '' : ` at ${api}`} has both ${versions.join(' and ')}. The versions are ${offered}`
  )
}

export const commands: Record<Call['command'], Command> = { openapi, lock, check, diff }
