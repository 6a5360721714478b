import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import ts from 'typescript'
import { inBench } from './process.js'

export function write(path, text) {
  mkdirSync(dirname(inBench(path)), { recursive: true })
  writeFileSync(inBench(path), text)
}

/** Contenders run as plain JavaScript, since a loader such as tsx changes the code that it loads. */
export function compile(from, to, options) {
  const compilerOptions = { target: 'ES2023', module: 'ES2022', ...options }
  write(to, ts.transpileModule(readFileSync(inBench(from), 'utf8'), { compilerOptions }).outputText)
}

export function compileStore() {
  for (const file of readdirSync(inBench('../examples/store'), { recursive: true })) {
    if (file.endsWith('.ts')) {
      compile(`../examples/store/${file}`, `dist/store/${file.replace(/ts$/, 'js')}`)
    }
  }
}
