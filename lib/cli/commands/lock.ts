import { compareWithLock, isNotLocked } from '../../lock/check.js'
import { lockOf } from '../../lock/file/build.js'
import { LOCK_FORMAT } from '../../lock/file/format.js'
import { printLock } from '../../lock/file/print.js'
import { readLock } from '../../lock/file/read.js'
import { snapshotApp } from '../app/load.js'
import type { Call } from '../arguments.js'
import { printChanges, printHidden } from '../print/changes.js'
import { EXIT_CODES, type Terminal } from '../terminal.js'
import { writeAtomically } from '../write.js'

export async function lock(call: Call, { stdout, stderr }: Terminal): Promise<number> {
  const previous = await readLock(call.lock)
  const baseline = previous ?? { lockFormat: LOCK_FORMAT, versions: [] }
  const apis = await snapshotApp(call, baseline, stderr)
  const { ok, changes, hidden } = compareWithLock(baseline, apis)

  // That a version is not locked is no news to someone who is locking it.
  stdout.write(printChanges(changes.filter((change) => !isNotLocked(change))))
  if (!ok && call.force !== true) {
    stdout.write(printHidden(hidden))
    stderr.write(
      previous === undefined
        ? `${call.lock} was not written, because examples fail. Mend them, or lock with --force.\n`
        : `${call.lock} was left as it is, because locked versions would break. Make the change in a new version, or record it with --force.\n`
    )
    return EXIT_CODES.broken
  }

  const next = lockOf(apis)
  const text = printLock(next)
  if (previous !== undefined && printLock(previous) === text) {
    stdout.write(`${call.lock} is up to date.\n`)
  } else {
    await writeAtomically(call.lock, text)
    const names = next.versions.map(({ api, version }) =>
      apis.length > 1 ? `${api} ${version}` : version
    )
    stdout.write(`Locked ${names.join(', ')} in ${call.lock}.\n`)
  }
  stdout.write(printHidden(hidden))
  return EXIT_CODES.done
}
