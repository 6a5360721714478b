// Empty projects that install the packed package, as a user's would.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'

/** Runs a command and gives what it printed. `nodeBin` is a folder with another Node. */
export function run(cwd, [command, ...args], nodeBin = undefined) {
  const PATH = [nodeBin, process.env.PATH].filter(Boolean).join(delimiter)
  const env = { ...process.env, PATH }
  return execFileSync(command, args, {
    cwd,
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit']
  })
}

export function createProject(folder, name) {
  const project = join(folder, name)
  mkdirSync(project)
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }')
  return project
}

function pack(folder) {
  run('.', ['npm', 'pack', '--loglevel=error', '--pack-destination', folder])
  const [name] = readdirSync(folder)
  return join(folder, name)
}

/**
 * Packs the package into a temporary folder, which lasts while `check(tarball, folder)` runs.
 * PACKED_TARBALL names a tarball to use instead, so that several checks can share one build.
 */
export async function withTarball(check) {
  const folder = mkdtempSync(join(tmpdir(), 'laniakea-package-'))
  try {
    await check(process.env.PACKED_TARBALL ?? pack(folder), folder)
  } catch (error) {
    // The compiler and the linters report on standard output.
    console.error(error.stdout ?? '')
    throw error
  } finally {
    rmSync(folder, { recursive: true })
  }
}
