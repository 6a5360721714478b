// Follows docs/tutorial.md as a reader would, in an empty folder, with the packed package.
//
// - An `sh` block is run. If a `text` block comes next, the commands must print exactly that.
// - A `ts` or `jsonc` block is saved as the file that its first line names.
// - A `diff` block is applied to the file that its first line names.
// - An address of the tutorial's server in angle brackets must answer 200.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { blocksOf, lineAt } from './markdown.js'
import { withTarball } from './projects.js'

const PAGE = 'docs/tutorial.md'
const START_SERVER = 'npx tsx server.ts'
const TIMEOUT_MS = 300_000

// Otherwise npx would fetch a program that the tutorial forgot to install.
const env = { ...process.env, npm_config_yes: 'false' }

/** What the reader is asked to do, in order. An `sh` step has the `output` that the page shows. */
function stepsOf(text) {
  const steps = []
  for (const block of blocksOf(text)) {
    const previous = steps.at(-1)
    if (block.info !== 'text') {
      steps.push(block)
      continue
    }
    const followsCommand = previous?.info === 'sh' && previous.output === undefined
    assert.ok(followsCommand, `${PAGE}:${block.line} shows the output of no command`)
    previous.output = block.code
  }
  for (const match of text.matchAll(/<(http:\/\/127\.0\.0\.1:[^>]+)>/g)) {
    steps.push({ info: 'address', code: match[1], line: lineAt(text, match.index) })
  }
  return steps.sort((first, second) => first.line - second.line)
}

function fileNamedBy(code) {
  const name = /^ ?\/\/ ([\w.-]+)\n/.exec(code)?.[1]
  assert.ok(name, 'The first line of a listing must name its file')
  return name
}

function applyDiff(file, diff) {
  const lines = diff.trimEnd().split('\n').slice(1)
  const without = (sign) =>
    lines
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.slice(1))
      .join('\n')

  const parts = readFileSync(file, 'utf8').split(without('+'))
  assert.equal(parts.length, 2, 'The diff must fit exactly one place')
  writeFileSync(file, parts.join(without('-')))
}

/** Starts commands in a process group of their own, so that `stop` reaches all, as Ctrl+C does. */
function start(commands, cwd) {
  const stdio = ['ignore', 'pipe', 'inherit']
  const child = spawn('sh', ['-ec', commands], { cwd, env, stdio, detached: true })
  const signal = AbortSignal.timeout(TIMEOUT_MS)
  let printed = ''
  let hasEnded = false
  child.stdout.setEncoding('utf8').on('data', (text) => (printed += text))
  const closed = once(child, 'close').then(() => (hasEnded = true))

  return {
    async waitForOutput() {
      await Promise.race([once(child.stdout, 'data', { signal }), closed])
      assert.ok(!hasEnded, 'The server ended. Is its port taken?')
      return printed
    },
    async waitForEnd() {
      const [exitCode] = await once(child, 'close', { signal })
      assert.equal(exitCode, 0, `The commands failed, and printed:\n${printed}`)
      return printed
    },
    async stop() {
      if (!hasEnded) process.kill(-child.pid, 'SIGTERM')
      await closed
    }
  }
}

async function follow(steps, project, tarball) {
  let server
  let command
  const stopAll = () => Promise.all([server?.stop(), command?.stop()])

  async function runCommands(code) {
    if (code.trim() === START_SERVER) {
      await server?.stop()
      server = start(code, project)
      return server.waitForOutput()
    }
    command = start(
      code.replace('npm install fastify-laniakea ', `npm install '${tarball}' `),
      project
    )
    return command.waitForEnd()
  }

  async function take({ info, code, output }) {
    if (info === 'sh') {
      const printed = await runCommands(code)
      if (output !== undefined) assert.equal(printed.trimEnd(), output.trimEnd())
    } else if (info === 'ts' || info === 'jsonc') {
      writeFileSync(join(project, fileNamedBy(code)), code)
    } else if (info === 'diff') {
      applyDiff(join(project, fileNamedBy(code)), code)
    } else {
      assert.equal(info, 'address', 'This kind of block cannot be checked')
      const reply = await fetch(code)
      assert.equal(reply.status, 200, await reply.text())
    }
  }

  // The terminal's Ctrl+C does not reach other process groups. Ending them fails the current step.
  process.once('SIGINT', stopAll).once('SIGTERM', stopAll)
  try {
    for (const step of steps) {
      console.log(`${PAGE}:${step.line}  ${step.code.split('\n')[0].trim()}`)
      await take(step)
    }
  } finally {
    await stopAll()
  }
}

const steps = stepsOf(readFileSync(PAGE, 'utf8'))

await withTarball(async (tarball, folder) => {
  const project = join(folder, 'bookshop')
  mkdirSync(project)
  await follow(steps, project, tarball)
  console.log(`The tutorial works on Node ${process.versions.node}.`)
})
