import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import os from 'node:os'
import { PLACEMENT } from './cores.js'
import { inBench } from './process.js'
import { CONNECTIONS } from './wrk.js'

const UNITS = {
  rate: 'requests/s',
  calls: 'calls/s',
  time: 'µs/request',
  cpu: 'µs server CPU/request',
  ms: 'ms',
  cpuMs: 'ms CPU',
  heap: 'MiB heap'
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

const medianOf = (samples, metric) => median(samples.map((sample) => sample[metric]))
const figure = (value) =>
  value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 1 : 0 })

function printTable(rows) {
  const width = (column) => Math.max(...rows.map((row) => row[column].length))
  for (const row of rows) {
    console.log(`  ${row.map((cell, column) => cell.padEnd(width(column))).join('   ')}`.trimEnd())
  }
}

export function versionsOf(folder, names) {
  return names
    .map(
      (name) =>
        `${name} ${JSON.parse(readFileSync(inBench(`${folder}/node_modules/${name}/package.json`))).version}`
    )
    .join(', ')
}

export function printMachine({ starts, rounds, seconds, warmUp }) {
  const wrk =
    spawnSync('wrk', ['--version'], { encoding: 'utf8' }).stdout?.split(' [')[0] ?? 'no wrk'
  console.log(
    `${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, ${figure(os.totalmem() / 2 ** 30)} GiB, ${os.type()} ${os.release()} ${os.arch()}`
  )
  console.log(
    `Node ${process.versions.node}, ${wrk}, ${versionsOf('..', ['fastify', 'kysely', 'pg', 'mysql2', 'better-sqlite3', 'typescript'])}`
  )
  console.log(
    `${starts} starts, each with ${rounds} rounds of ${seconds} s after ${warmUp} s of warm-up, ${CONNECTIONS} connections. ${PLACEMENT}\nFigures are medians; a spread runs from the lowest round to the highest.`
  )
}

/** A ratio is taken within each round, so that a slow spell of the machine falls on both sides. Of several baselines the best counts. */
function judge(samples, { metric = 'rate', beside, atLeast, atMost }) {
  const [baseline] = beside
    .filter((name) => samples.has(name))
    .sort(
      (a, b) =>
        (medianOf(samples.get(a), metric) - medianOf(samples.get(b), metric)) *
        (['rate', 'calls'].includes(metric) ? -1 : 1)
    )
  if (baseline === undefined) return [`beside ${beside.join(' or ')}`, '', '', '', 'left out']
  const [own] = samples.values()
  const ratios = own.map((sample, round) => sample[metric] / samples.get(baseline)[round][metric])
  const ratio = median(ratios)
  const [target, isMet] = atLeast
    ? [`≥ ${atLeast}×`, ratio >= atLeast]
    : atMost
      ? [`≤ ${atMost}×`, ratio <= atMost]
      : []
  return [
    `beside ${baseline}`,
    `${ratio.toFixed(3)}× ${UNITS[metric]}`,
    `(${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`,
    ...(target === undefined ? ['no target', ''] : [`target ${target}`, isMet ? 'met' : 'MISSED'])
  ]
}

/** Gives its rows for the summary. */
export function printResult({ name, targets }, samples) {
  printTable(
    [...samples].map(([contender, own]) => [
      contender,
      ...Object.keys(own[0]).map((metric) => `${figure(medianOf(own, metric))} ${UNITS[metric]}`)
    ])
  )
  const verdicts = targets.map((target) => judge(samples, target))
  printTable(verdicts)
  return verdicts.map((verdict) => [name, ...verdict])
}

export function printSummary(verdicts) {
  console.log(`\nSummary, after ${figure(process.uptime())} s`)
  printTable(verdicts)
}
