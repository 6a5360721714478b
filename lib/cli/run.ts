import { createRequire } from 'node:module'
import { WrongCall } from '../errors/lock.js'
import { readArguments, USAGE } from './arguments.js'
import { commands, type Terminal } from './commands.js'

/** Runs the `laniakea` command, and gives its exit code. */
export async function run(args: string[], terminal: Terminal): Promise<number> {
  try {
    const call = readArguments(args)
    if (typeof call !== 'string') return await commands[call.command](call, terminal)
    terminal.stdout.write(
      call === 'help'
        ? USAGE
        : `${createRequire(import.meta.url)('fastify-laniakea/package.json').version}\n`
    )
    return 0
  } catch (error) {
    // Even a fault of ours ends in 2, so that 1 always means a breaking change.
    const { code, message, stack } = error as NodeJS.ErrnoException
    if (args.includes('--json')) {
      terminal.stdout.write(`${JSON.stringify({ ok: false, error: { code, message } }, null, 2)}\n`)
    }
    terminal.stderr.write(
      `laniakea: ${code?.startsWith('LNK_') ? message : stack}\n${error instanceof WrongCall ? 'See laniakea --help.\n' : ''}`
    )
    return 2
  }
}
