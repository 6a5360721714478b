// Measures the boot of two large APIs. Usage: npm ci --prefix bench/boot && node bench/boot/run.js
// [rounds]
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildCommit, buildWorkingTree } from './build.js'

const FIRST_RELEASE = 'a3bbebe'
const MAX_HEAP_MB = 500
const rounds = Number(process.argv[2] ?? 3)

/** Boots once in a process of its own, whose heap is limited. */
function measure(api, plugin) {
  const script = fileURLToPath(new URL('measure.js', import.meta.url))
  // Ajv follows a chain of references by recursion, and needs more stack than Node gives.
  const stack = api === 'ajv' ? ['--stack-size=7800'] : []
  const flags = [...stack, '--expose-gc', `--max-old-space-size=${MAX_HEAP_MB}`]
  return JSON.parse(execFileSync(process.execPath, [...flags, script, api, plugin]))
}

/** Runs the contenders in turn, prints the median round of each, and gives those rounds. */
function compare(title, contenders) {
  const samples = Object.keys(contenders).map(() => [])
  for (let round = 0; round < rounds; round++) {
    Object.values(contenders).forEach((args, index) => samples[index].push(measure(...args)))
  }
  const medians = samples.map((list) => list.sort((a, b) => a.ms - b.ms)[list.length >> 1])
  console.log(`\n${title}`)
  console.table(Object.fromEntries(Object.keys(contenders).map((name, at) => [name, medians[at]])))
  return medians
}

function expectAtMost(what, value, limit) {
  const isMet = value <= limit
  console.log(`${isMet ? 'ok  ' : 'FAIL'} ${what}: ${value.toFixed(2)}, at most ${limit}`)
  if (!isMet) process.exitCode = 1
}

const folder = mkdtempSync(join(tmpdir(), 'laniakea-boot-'))
try {
  const current = buildWorkingTree(join(folder, 'current'))
  const released = buildCommit(FIRST_RELEASE, join(folder, 'released'))
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${rounds} rounds`)

  const [linked, ajv] = compare('700 linked schemas on 500 routes', {
    laniakea: ['linked', current],
    'Ajv alone': ['ajv', current]
  })
  expectAtMost('time, against Ajv alone', linked.ms / ajv.ms, 5)
  expectAtMost('heap in MB', linked.heapMb, MAX_HEAP_MB)

  const [now, before] = compare("GitHub's API", {
    laniakea: ['github', current],
    [FIRST_RELEASE]: ['github', released]
  })
  if (now.replies !== before.replies) throw new Error('The two builds gave different replies')
  expectAtMost(`time, against ${FIRST_RELEASE}`, now.ms / before.ms, 0.5)
  expectAtMost(`heap, against ${FIRST_RELEASE}`, now.heapMb / before.heapMb, 0.5)
} finally {
  rmSync(folder, { recursive: true, force: true })
}
