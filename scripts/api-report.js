// Compares the built package's public types with api-report.txt. `--write` renews the report.
import { readFileSync, writeFileSync } from 'node:fs'
import ts from 'typescript'

const REPORT = 'api-report.txt'
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const entries = Object.entries(exports)
  .filter(([, entry]) => entry.import)
  .map(([path, entry]) => [name + path.slice(1), entry.import.types])
const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, skipLibCheck: true }
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })

const isOurs = (source) => !source.fileName.includes('/node_modules/')
const declarations = new Set()

function addSymbol(symbol) {
  const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
  for (const declaration of target.declarations ?? []) {
    const statement = ts.isVariableDeclaration(declaration)
      ? declaration.parent.parent
      : declaration
    if (
      statement.parent !== undefined &&
      ts.isSourceFile(statement.parent) &&
      isOurs(statement.parent)
    ) {
      addStatement(statement)
    }
  }
}

/** A type that an export mentions is public too, whether or not it can be imported. */
function addStatement(statement) {
  if (declarations.has(statement)) return
  declarations.add(statement)
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined
    if (symbol !== undefined) addSymbol(symbol)
    ts.forEachChild(node, visit)
  }
  visit(statement)
}

const lists = entries.map(([specifier, file]) => {
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file))
  )
  exported.forEach(addSymbol)
  return `${specifier}\n${exported
    .map((symbol) => `  ${symbol.name}`)
    .sort()
    .join('\n')}`
})
for (const source of program.getSourceFiles().filter(isOurs)) {
  source.statements.filter(ts.isModuleDeclaration).forEach(addStatement)
}

const texts = [...declarations].map((statement) =>
  printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(export )?(declare )?/, '')
)
const report = `${['Written by "npm run check:api -- --write". What stands here may grow, and must not shrink.', ...lists, ...texts.sort()].join('\n\n')}\n`

if (process.argv.includes('--write')) {
  writeFileSync(REPORT, report)
} else if (readFileSync(REPORT, 'utf8') === report) {
  console.log(`The public types match ${REPORT}.`)
} else {
  console.error(
    `The public types differ from ${REPORT}. Run "npm run check:api -- --write", and review the diff for breaks.`
  )
  process.exitCode = 1
}
