// Checks the manual: its code compiles, and its relative links lead somewhere.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import ts from 'typescript'
import { anchorsOf, blocksOf, linksOf } from './markdown.js'

const read = (page) => readFileSync(page, 'utf8')

function pagesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name))
}

/** The `ts` blocks of a page form one module, and keep their line numbers. */
function codeOf(page) {
  let code = ''
  for (const block of blocksOf(read(page))) {
    if (block.info !== 'ts') continue
    const linesSoFar = code.split('\n').length - 1
    code += '\n'.repeat(block.line - linesSoFar) + block.code
  }
  return code
}

/** Gives the compiler's errors for pages that are compiled together. */
function compile(pages, options) {
  const modules = new Map(pages.map((page) => [resolve(`${page}.ts`), codeOf(page)]))
  const host = ts.createCompilerHost(options)
  const { readFile } = host
  host.readFile = (file) => modules.get(resolve(file)) ?? readFile(file)

  const program = ts.createProgram([...modules.keys()], options, host)
  return [...modules.keys()]
    .map((file) => program.getSourceFile(file))
    .flatMap((source) => [
      ...program.getSyntacticDiagnostics(source),
      ...program.getSemanticDiagnostics(source)
    ])
    .map((diagnostic) => ts.formatDiagnostic(diagnostic, host).trimEnd())
}

function findCompileErrors(pages) {
  const { options } = ts.getParsedCommandLineOfConfigFile(
    'tsconfig.json',
    { moduleDetection: ts.ModuleDetectionKind.Force },
    ts.sys
  )
  // The recipes use version 6 of the type provider, which this project installs under another name.
  const provider = ['./node_modules/type-provider-typebox-6/dist/esm/index.d.mts']
  const paths = { ...options.paths, '@fastify/type-provider-typebox': provider }
  const isRecipe = (page) => dirname(page) === join('docs', 'recipes')
  // A page that augments a module would retype the others, so it gets a program of its own.
  const augments = (page) => codeOf(page).includes('declare module')

  const others = pages.filter((page) => !augments(page))
  const recipes = others.filter(isRecipe)
  const reference = others.filter((page) => !isRecipe(page))
  const compileGroup = (group) =>
    compile(group, group.some(isRecipe) ? { ...options, paths } : options)
  return [reference, recipes, ...pages.filter(augments).map((page) => [page])].flatMap(compileGroup)
}

/** Says what is wrong with a link of the page, if anything is. */
function faultOf(page, target) {
  const isExternal = /^[a-z][a-z\d+.-]*:/i.test(target)
  if (isExternal) return undefined

  const [path, anchor] = target.split('#').map(decodeURIComponent)
  const file = path === '' ? page : join(dirname(page), path)
  if (!existsSync(file)) return `${file} does not exist`
  if (anchor === undefined || !file.endsWith('.md')) return undefined
  return anchorsOf(read(file)).has(anchor) ? undefined : `${file} has no heading #${anchor}`
}

function findBrokenLinks(page) {
  return linksOf(read(page)).flatMap(({ target, line }) => {
    const fault = faultOf(page, target)
    return fault === undefined ? [] : [`${page}:${line}: ${fault}`]
  })
}

// The tutorial is a project of several files, which check-tutorial.js compiles.
const manual = ['README.md', ...pagesIn('docs')].filter(
  (page) => page !== join('docs', 'tutorial.md')
)
const pagesWithCode = manual.filter((page) => codeOf(page) !== '')
const rootPages = readdirSync('.').filter((name) => name.endsWith('.md'))
const allPages = [...rootPages, ...pagesIn('docs'), ...pagesIn('examples')]

const faults = [...allPages.flatMap(findBrokenLinks), ...findCompileErrors(pagesWithCode)]
if (faults.length > 0) {
  console.log(faults.join('\n'))
  process.exitCode = 1
} else {
  console.log(`The code of ${pagesWithCode.length} pages compiles.`)
  console.log(`The links of ${allPages.length} pages resolve.`)
}
