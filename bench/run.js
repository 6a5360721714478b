// Runs the benchmark. `npm run bench -- --help` lists the comparisons and the flags.
import { parseArgs } from 'node:util'
import { boot, types } from './comparisons/large-api.js'
import { cursors } from './comparisons/cursors.js'
import { lists } from './comparisons/lists.js'
import { routes } from './comparisons/routes.js'
import { tasks } from './comparisons/tasks.js'
import { cleanUp } from './harness/clean-up.js'
import { PROFILES } from './harness/process.js'
import { printMachine, printResult, printSummary } from './harness/report.js'

const COMPARISONS = [...routes, boot, ...lists, ...tasks, ...cursors, types]

const USAGE = `npm run bench -- [comparisons] [flags]

${COMPARISONS.map(({ name, title }) => `  ${name.padEnd(22)}${title}`).join('\n')}

A name also selects those that start with it and a hyphen: post, cursor.

  --starts 5        times that each server is started anew
  --rounds 7        turns that each contender takes, in each start
  --seconds 0.5     length of a turn
  --warm-up 4       seconds of load on each contender before the first round
  --without a,b     leaves contenders out, such as nestjs-paginate or two-statements
  --cpu-prof        writes a CPU profile of each contender to ${PROFILES}`

function readArguments() {
  const text = (value) => ({ type: 'string', default: value })
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      starts: text('5'),
      rounds: text('7'),
      seconds: text('0.5'),
      'warm-up': text('4'),
      without: text(''),
      'cpu-prof': { type: 'boolean' },
      help: { type: 'boolean' }
    }
  })
  const number = (flag, least, most) => {
    if (Number(values[flag]) >= least && Number(values[flag]) <= most) return Number(values[flag])
    throw new Error(`--${flag} must be a number from ${least} to ${most}.`)
  }
  const chosen = positionals.flatMap((word) => {
    const named = COMPARISONS.filter(({ name }) => `${name}-`.startsWith(`${word}-`))
    if (named.length === 0) throw new Error(`There is no comparison named ${word}.\n\n${USAGE}`)
    return named
  })
  return {
    help: values.help,
    comparisons: chosen.length > 0 ? new Set(chosen) : COMPARISONS,
    starts: Math.ceil(number('starts', 1, 100)),
    rounds: Math.ceil(number('rounds', 1, 100)),
    seconds: number('seconds', 0.1, 60),
    warmUp: number('warm-up', 0, 60),
    without: values.without.split(','),
    profile: values['cpu-prof']
  }
}

async function run(settings) {
  printMachine(settings)
  const verdicts = []
  for (const comparison of settings.comparisons) {
    console.log(`\n${comparison.name}: ${comparison.title}`)
    try {
      verdicts.push(...printResult(comparison, await comparison.measure(comparison, settings)))
    } catch (error) {
      console.error(`  ${error.message || error.code}`)
      verdicts.push([comparison.name, '', '', '', '', 'FAILED TO RUN'])
      process.exitCode = 1
    }
    await cleanUp()
  }
  printSummary(verdicts)
  if (settings.profile) {
    console.log(
      `\nThe profiles are in ${PROFILES}. Profiling slows the contenders, so do not quote these figures.`
    )
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => cleanUp().finally(() => process.exit(1)))
}

try {
  const settings = readArguments()
  if (settings.help) console.log(USAGE)
  else await run(settings)
} catch (error) {
  console.error(error.message)
  process.exitCode = 1
}
