import { parseArgs } from 'node:util'
import { WrongCall } from '../errors/lock.js'
import { DEFAULT_LOCK } from '../lock/file.js'

export const USAGE = `Usage: laniakea <command> <app> [options]

  openapi <app>             Write the OpenAPI document of each version
    --out <directory>       Default: openapi
    --unversioned           Include the routes that are not versioned
  lock <app>                Record the released versions in a file to commit
    --lock <file>           Default: ${DEFAULT_LOCK}
    --force                 Record breaking changes too
  check <app>               Compare the app with its lock
    --lock <file>           Default: ${DEFAULT_LOCK}
    --json                  Print the report as JSON
  diff <app> <from> <to>    Print, in Markdown, what a client must change to move
    --api <prefix>          Which API, if several have both versions
    --json                  Print the report as JSON

  --timeout <seconds>       How long the app may take to load. Default: 60
  --help, --version

<app> is a JavaScript or TypeScript module whose default export is a Fastify
instance, a function that builds one, or a plugin. It never listens on a port.

Exit codes: 0 done, 1 a breaking change, 2 a wrong call or an app that does not load.
`

const OPTIONS = {
  out: { type: 'string' },
  unversioned: { type: 'boolean' },
  lock: { type: 'string' },
  force: { type: 'boolean' },
  json: { type: 'boolean' },
  api: { type: 'string' },
  timeout: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' }
} as const

const COMMANDS = {
  openapi: { operands: ['app'], options: ['out', 'unversioned'] },
  lock: { operands: ['app'], options: ['lock', 'force'] },
  check: { operands: ['app'], options: ['lock', 'json'] },
  diff: { operands: ['app', 'from', 'to'], options: ['api', 'json'] }
}

const MAX_TIMEOUT = 86_400

export interface Call {
  command: keyof typeof COMMANDS
  app: string
  versions: string[]
  out: string
  lock: string
  /** In seconds. */
  timeout: number
  api?: string
  unversioned?: boolean
  force?: boolean
  json?: boolean
}

export function readArguments(args: string[]): Call | 'help' | 'version' {
  const {
    values,
    positionals: [name, ...operands]
  } = parse(args)
  if (values.help) return 'help'
  if (values.version) return 'version'
  if (name === undefined || !Object.hasOwn(COMMANDS, name)) {
    throw new WrongCall(
      `${name === undefined ? 'Name a command' : `There is no command "${name}"`}. The commands are ${Object.keys(COMMANDS).join(', ')}`
    )
  }
  const command = name as Call['command']
  const expected = COMMANDS[command]
  if (operands.length !== expected.operands.length) {
    throw new WrongCall(
      `Call it as: laniakea ${command} ${expected.operands.map((operand) => `<${operand}>`).join(' ')}`
    )
  }
  for (const [option, value] of Object.entries(values)) {
    if (option !== 'timeout' && !expected.options.includes(option)) {
      throw new WrongCall(`${command} takes no --${option}`)
    }
    if (value === '') throw new WrongCall(`--${option} needs a value`)
  }
  const timeout = Number(values.timeout ?? 60)
  if (!(timeout > 0 && timeout <= MAX_TIMEOUT)) {
    throw new WrongCall(
      `--timeout takes a number of seconds above 0 and up to ${MAX_TIMEOUT}, not "${values.timeout}"`
    )
  }
  return {
    out: 'openapi',
    lock: DEFAULT_LOCK,
    ...values,
    command,
    app: operands[0]!,
    versions: operands.slice(1),
    timeout
  }
}

function parse(
  args: string[]
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true })
  } catch (error) {
    // Node goes on to advise putting an unknown option after "--", which is never what was meant here.
    throw new WrongCall((error as Error).message.replace(/\. To specify a positional.*/s, ''))
  }
}
