// What a large API costs to boot and to type-check. Both comparisons use the same two generated programs.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { PROGRAMS } from '../contenders/large-api.js'
import { compile, write } from '../harness/compile.js'
import { inBench, profileFlags, startProcess } from '../harness/process.js'
import { alternate } from '../harness/rounds.js'

const TSC = [
  inBench('../node_modules/typescript/lib/tsc.js'),
  '--noEmit',
  '--strict',
  '--skipLibCheck',
  '--target',
  'es2023',
  '--lib',
  'es2023',
  '--module',
  'nodenext',
  '--types',
  'node'
]
const PRINT_CPU =
  'data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.cpuUsage())))'

function generate() {
  return Object.entries(PROGRAMS).map(([name, text]) => {
    const [source, module] = [`dist/large-api/${name}.ts`, `dist/large-api/${name}.js`]
    write(source, text())
    compile(source, module)
    return { name, source, module }
  })
}

async function bootOnce({ module }, flags = []) {
  const child = startProcess('boot.js', { module }, ['--expose-gc', ...flags])
  return child.receive().finally(child.stop)
}

/** Checks that both programs answer alike in every shape of every route, which also warms the file cache. */
async function checkedPrograms() {
  const [own, plain] = generate()
  assert.deepEqual((await bootOnce(own)).replies, (await bootOnce(plain)).replies)
  return [own, plain]
}

export const boot = {
  name: 'boot',
  title: '200 routes, 100 versions and 3 shapes a route, beside 600 plain routes',
  async measure(comparison, settings) {
    return alternate(
      await checkedPrograms(),
      settings.rounds,
      async (program) =>
        (await bootOnce(program, profileFlags(settings, comparison, program))).sample
    )
  },
  targets: [
    { metric: 'ms', beside: ['plain'], atMost: 1.5 },
    { metric: 'heap', beside: ['plain'], atMost: 1.5 }
  ]
}

export const types = {
  name: 'tsc',
  title: 'tsc on 200 routes and 200 contracts in 3 shapes, beside 600 plain TypeBox routes',
  async measure(comparison, settings) {
    return alternate(await checkedPrograms(), settings.rounds, async (program) => {
      const command = [
        '--import',
        PRINT_CPU,
        ...profileFlags(settings, comparison, program),
        ...TSC,
        inBench(program.source)
      ]
      const start = performance.now()
      const { stderr } = await promisify(execFile)(process.execPath, command, {
        timeout: 300_000
      }).catch((error) => {
        throw new Error(
          `tsc failed on ${program.source}: ${error.stdout.slice(0, 2000) || error.message}`
        )
      })
      const { user, system } = JSON.parse(stderr.slice(stderr.lastIndexOf('{')))
      return { ms: performance.now() - start, cpuMs: (user + system) / 1000 }
    })
  },
  targets: [{ metric: 'ms', beside: ['plain'], atMost: 2 }]
}
