// Type-checks the docs' code. The `ts` blocks of one page form one module, and keep their line numbers.
import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import ts from 'typescript'

function codeOf(page) {
  let inside = false
  return readFileSync(page, 'utf8')
    .split('\n')
    .map((line) => {
      const isFence = line.trim().startsWith('```')
      if (isFence) inside = line.trim() === '```ts'
      return inside && !isFence ? line : ''
    })
    .join('\n')
}

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`)
]
const modules = new Map(
  pages
    .map((page) => [resolve(`${page}.ts`), codeOf(page)])
    .filter(([, code]) => code.trim() !== '')
)

const { options } = ts.getParsedCommandLineOfConfigFile(
  'tsconfig.json',
  { moduleDetection: ts.ModuleDetectionKind.Force },
  ts.sys
)
const host = ts.createCompilerHost(options)
const { readFile } = host
host.readFile = (file) => modules.get(resolve(file)) ?? readFile(file)

// A page that augments a module would retype the others, so it gets a program of its own.
const augments = (file) => modules.get(file).includes('declare module')
const files = [...modules.keys()]
const errors = [
  files.filter((file) => !augments(file)),
  ...files.filter(augments).map((file) => [file])
].flatMap((roots) => {
  const program = ts.createProgram(roots, options, host)
  return roots
    .map((file) => program.getSourceFile(file))
    .flatMap((source) => [
      ...program.getSyntacticDiagnostics(source),
      ...program.getSemanticDiagnostics(source)
    ])
})

console.log(
  errors.length > 0
    ? ts.formatDiagnostics(errors, host)
    : `The code of ${modules.size} pages compiles.`
)
process.exitCode = errors.length > 0 ? 1 : 0
