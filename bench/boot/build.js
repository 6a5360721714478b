// Both builds run as plain JavaScript, made the same way, since a loader such as tsx changes the
// code.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const SOURCES = ['index.ts', 'lib', 'types', 'package.json']

/** Builds the package as it is on disk, and gives the path of its entry. */
export function buildWorkingTree(folder) {
  for (const path of SOURCES) cpSync(join(ROOT, path), join(folder, path), { recursive: true })
  return transpile(folder)
}

/** Builds the package as it was at a commit, and gives the path of its entry. */
export function buildCommit(commit, folder) {
  const archive = execFileSync('git', ['archive', commit, ...SOURCES], {
    cwd: ROOT,
    maxBuffer: 2 ** 26
  })
  mkdirSync(folder)
  execFileSync('tar', ['-x', '-C', folder], { input: archive })
  return transpile(folder)
}

function transpile(folder) {
  const compilerOptions = { target: 'ES2023', module: 'ES2022' }
  for (const file of readdirSync(folder, { recursive: true })) {
    if (!file.endsWith('.ts')) continue
    const { outputText } = ts.transpileModule(readFileSync(join(folder, file), 'utf8'), {
      compilerOptions
    })
    writeFileSync(join(folder, file.replace(/ts$/, 'js')), outputText)
  }
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'))
  return join(folder, 'index.js')
}
