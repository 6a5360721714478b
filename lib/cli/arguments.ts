import { parseArgs } from 'node:util'
import { WrongCall } from '../errors/lock.js'
import { DEFAULT_LOCK } from '../lock/file/format.js'

export const USAGE = `Usage: laniakea <command> <app> [options]

  openapi <app>             Write the OpenAPI document of each version
    --out <directory>       Default: openapi
    --unversioned           Include the routes that are not versioned
  lock <app>                Record the released versions in a file to commit
    --lock <file>           Default: ${DEFAULT_LOCK}
    --force                 Record breaking changes too
  check <app>               Compare the app with its lock
    --lock <file>           Default: ${DEFAULT_LOCK}
    --base <git ref>        Use the lock as it is at that ref
    --format <format>       text, json or github. Default: text
  verify <app>              Try each map and migrate on generated values
    --seed <integer>        Default: 1
    --runs <count>          How many values each step gets. Default: 1000
    --format <format>       text, json or github. Default: text
  diff <app> <from> <to>    Print, in Markdown, what a client must change to move
    --api <prefix>          Which API, if several have both versions
    --format <format>       text or json. Default: text

  --json                    Short for --format json
  --timeout <seconds>       How long the app may take to load. Default: 60
  --help, --version

<app> is a JavaScript or TypeScript module whose default export is a Fastify
instance, a function that builds one, or a plugin. It never listens on a port.

Exit codes: 0 done, 1 a breaking change or a failing step, 2 a wrong call or an
app that does not load.
`

const OPTIONS = {
  out: { type: 'string' },
  unversioned: { type: 'boolean' },
  lock: { type: 'string' },
  force: { type: 'boolean' },
  base: { type: 'string' },
  format: { type: 'string' },
  json: { type: 'boolean' },
  seed: { type: 'string' },
  runs: { type: 'string' },
  api: { type: 'string' },
  timeout: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' }
} as const

const COMMANDS = {
  openapi: { operands: ['app'], options: ['out', 'unversioned'] },
  lock: { operands: ['app'], options: ['lock', 'force'] },
  check: { operands: ['app'], options: ['lock', 'base', 'format', 'json'] },
  diff: { operands: ['app', 'from', 'to'], options: ['api', 'format', 'json'] },
  verify: { operands: ['app'], options: ['seed', 'runs', 'format', 'json'] }
}

const MAX_TIMEOUT = 86_400
const MAX_RUNS = 1_000_000

type CommandName = keyof typeof COMMANDS
type Format = 'text' | 'json' | 'github'
type Parsed = ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>>

export interface Call {
  command: CommandName
  app: string
  versions: string[]
  out: string
  lock: string
  format: Format
  /** In seconds. */
  timeout: number
  seed: number
  runs: number
  api?: string
  base?: string
  unversioned?: boolean
  force?: boolean
}

export function readArguments(args: string[]): Call | 'help' | 'version' {
  const { values, positionals } = parse(args)
  if (values.help) return 'help'
  if (values.version) return 'version'

  const [name, app, ...versions] = positionals
  const command = readCommand(name)
  const { operands, options } = COMMANDS[command]
  if (app === undefined || positionals.length !== 1 + operands.length) {
    const placeholders = operands.map((operand) => `<${operand}>`)
    throw new WrongCall(`Call it as: laniakea ${command} ${placeholders.join(' ')}`)
  }
  for (const [option, value] of Object.entries(values)) {
    const isKnown = option === 'timeout' || options.includes(option)
    if (!isKnown) throw new WrongCall(`${command} takes no --${option}`)
    if (value === '') throw new WrongCall(`--${option} needs a value`)
  }

  const { out = 'openapi', lock = DEFAULT_LOCK, api, base, unversioned, force } = values
  return {
    command,
    app,
    versions,
    out,
    lock,
    api,
    base,
    unversioned,
    force,
    format: readFormat(command, values),
    timeout: readTimeout(values.timeout),
    seed: readInteger('seed', values.seed ?? '1', 0, Number.MAX_SAFE_INTEGER),
    runs: readInteger('runs', values.runs ?? '1000', 1, MAX_RUNS)
  }
}

/** The format in which to report an error, even that of a call that cannot be read. */
export function requestedFormat(args: string[]): unknown {
  const { values } = parseArgs({ args, options: OPTIONS, strict: false })
  return args.includes('--json') ? 'json' : values.format
}

function parse(args: string[]): Parsed {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true })
  } catch (error) {
    // Node goes on to advise putting an unknown option after "--", which is never what was meant.
    throw new WrongCall((error as Error).message.replace(/\. To specify a positional.*/s, ''))
  }
}

function readCommand(name: string | undefined): CommandName {
  if (name !== undefined && Object.hasOwn(COMMANDS, name)) return name as CommandName
  const mistake = name === undefined ? 'Name a command' : `There is no command "${name}"`
  throw new WrongCall(`${mistake}. The commands are ${Object.keys(COMMANDS).join(', ')}`)
}

function readFormat(command: CommandName, { json, format }: Parsed['values']): Format {
  if (format === undefined) return json ? 'json' : 'text'
  if (json && format !== 'json') throw new WrongCall(`Give --json or --format ${format}, not both`)
  const known = command === 'diff' ? ['text', 'json'] : ['text', 'json', 'github']
  if (known.includes(format)) return format as Format
  throw new WrongCall(`--format takes ${known.join(', ')}, not "${format}"`)
}

function readTimeout(text = '60'): number {
  const seconds = Number(text)
  if (seconds > 0 && seconds <= MAX_TIMEOUT) return seconds
  throw new WrongCall(
    `--timeout takes a number of seconds above 0 and up to ${MAX_TIMEOUT}, not "${text}"`
  )
}

function readInteger(option: string, text: string, min: number, max: number): number {
  const value = Number(text)
  if (/^\d+$/.test(text) && value >= min && value <= max) return value
  throw new WrongCall(`--${option} takes a whole number from ${min} to ${max}, not "${text}"`)
}
