// Builds dist/esm and dist/cjs from the same source.
import { execFileSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const compile = (project) =>
  execFileSync(process.execPath, [tsc, '--project', project], { stdio: 'inherit' })

rmSync('dist', { recursive: true, force: true })
compile('scripts/tsconfig.esm.json')
compile('scripts/tsconfig.cjs.json')
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')
