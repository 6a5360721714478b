import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import t from 'tap'
import ts from 'typescript'

const folder = join(import.meta.dirname, '../types/register')
const { config } = ts.readConfigFile(join(folder, 'tsconfig.json'), ts.sys.readFile)
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, folder)
const program = ts.createProgram(fileNames, options)

function errorsOf(name) {
  const file = program.getSourceFile(fileNames.find((path) => basename(path) === name))
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    ({ start, messageText }) => ({
      line: file.getLineAndCharacterOfPosition(start).line,
      message: ts.flattenDiagnosticMessageText(messageText, '\n')
    })
  )
}

t.test('Register types request.apiVersion and the version option', async (t) => {
  t.same(errorsOf('register.ts'), [])
})

t.test('a common mistake gets one short compile error that says what is wrong', async (t) => {
  const expected = readFileSync(join(folder, 'mistakes.ts'), 'utf8')
    .split('\n')
    .map((text, line) => ({ line, words: text.split(') // ')[1] }))
    .filter(({ words }) => words !== undefined)
  const errors = errorsOf('mistakes.ts')
  t.equal(expected.length, 17)
  t.same(
    errors.map(({ line }) => line),
    expected.map(({ line }) => line)
  )
  expected.forEach(({ words }, index) => {
    t.match(errors[index].message, words)
    t.ok(errors[index].message.split('\n').length <= 2, 'in at most two lines')
  })
})
