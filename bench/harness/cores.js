// Left alone, Linux keeps a server and its load on one core for seconds at a time, which halves a round's rate.
import { execFileSync, spawnSync } from 'node:child_process'

/** The first two cores that this process may use. Nothing without taskset, or on one core. */
function findCores() {
  const [, list = ''] =
    /: (.*)/.exec(
      spawnSync('taskset', ['-pc', String(process.pid)], { encoding: 'utf8' }).stdout ?? ''
    ) ?? []
  const [server, load] = list
    .split(',')
    .flatMap((range) => (range.includes('-') ? [parseInt(range), parseInt(range) + 1] : range))
    .map(String)
  return load === undefined ? undefined : { server, load }
}

const cores = findCores()

export const PLACEMENT =
  cores === undefined
    ? 'Nothing is pinned to a core, so expect noise.'
    : `Servers run on core ${cores.server}, and wrk on core ${cores.load}.`

/** Pins the main thread only: the garbage collector's and the compiler's threads, like the databases, run anywhere. */
export function pinServer(pid) {
  if (cores !== undefined) execFileSync('taskset', ['-pc', cores.server, String(pid)])
}

/** Gives the file and the arguments that run a command on the load's core. */
export function onLoadCore(command, args) {
  return cores === undefined ? [command, args] : ['taskset', ['-c', cores.load, command, ...args]]
}
