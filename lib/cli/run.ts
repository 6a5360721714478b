import { createRequire } from 'node:module'
import { WrongCall } from '../errors/lock.js'
import { readArguments, requestedFormat, USAGE, type Call } from './arguments.js'
import { check } from './commands/check.js'
import { diff } from './commands/diff.js'
import { lock } from './commands/lock.js'
import { openapi } from './commands/openapi.js'
import { verify } from './commands/verify.js'
import { printAnnotation } from './print/github.js'
import { EXIT_CODES, printJson, type Terminal } from './terminal.js'

type Command = (call: Call, terminal: Terminal) => Promise<number>

const COMMANDS: Record<Call['command'], Command> = { openapi, lock, check, diff, verify }

/** Runs the `laniakea` command, and gives its exit code. */
export async function run(args: string[], terminal: Terminal): Promise<number> {
  try {
    const call = readArguments(args)
    if (typeof call !== 'string') return await COMMANDS[call.command](call, terminal)
    terminal.stdout.write(call === 'help' ? USAGE : `${packageVersion()}\n`)
    return EXIT_CODES.done
  } catch (error) {
    // Even a fault of ours ends in 2, so that 1 always means that something is broken.
    reportError(error as NodeJS.ErrnoException, args, terminal)
    return EXIT_CODES.failed
  }
}

function packageVersion(): string {
  return createRequire(import.meta.url)('fastify-laniakea/package.json').version
}

function reportError(
  error: NodeJS.ErrnoException,
  args: string[],
  { stdout, stderr }: Terminal
): void {
  const { code, message, stack } = error
  const format = requestedFormat(args)
  if (format === 'json') stdout.write(printJson({ ok: false, error: { code, message } }))
  if (format === 'github') stdout.write(printAnnotation('error', { title: 'laniakea' }, message))

  stderr.write(`laniakea: ${code?.startsWith('LNK_') ? message : stack}\n`)
  if (error instanceof WrongCall) stderr.write('See laniakea --help.\n')
}
