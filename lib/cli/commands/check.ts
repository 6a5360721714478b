import { compareWithLock, isLocked, isNotLocked, type LockReport } from '../../lock/check.js'
import { readLock, requireLock } from '../../lock/file/read.js'
import { snapshotApp } from '../app/load.js'
import type { Call } from '../arguments.js'
import { readLockAt } from '../git.js'
import { printChanges, printHidden, printVerdict } from '../print/changes.js'
import { annotateChanges } from '../print/github.js'
import { EXIT_CODES, printJson, type Terminal } from '../terminal.js'

export async function check(call: Call, { stdout, stderr }: Terminal): Promise<number> {
  const { base, lock: file } = call
  const lock = base === undefined ? await requireLock(file) : await readLockAt(base, file)
  let report = compareWithLock(lock, await snapshotApp(call, lock, stderr))
  if (base !== undefined) report = await withoutNewlyLocked(report, file)

  if (call.format === 'json') {
    stdout.write(printJson(report))
  } else {
    const changes =
      call.format === 'github' ? annotateChanges(report, file) : printChanges(report.changes)
    stdout.write(changes + printVerdict(report, file, base) + printHidden(report.hidden))
  }
  return report.ok ? EXIT_CODES.done : EXIT_CODES.broken
}

/** A version that is released and locked in one change is not yet in the lock of its base. */
async function withoutNewlyLocked(report: LockReport, file: string): Promise<LockReport> {
  // The lock in the working tree decides no verdict here, so a damaged one is as good as none.
  const current = await readLock(file).catch(() => undefined)
  if (current === undefined) return report
  const changes = report.changes.filter(
    (change) => !isNotLocked(change) || !isLocked(current, change.api, change.version)
  )
  return { ...report, changes }
}
