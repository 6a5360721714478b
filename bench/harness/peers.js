import { execFileSync } from 'node:child_process'
import { statSync } from 'node:fs'
import { compile } from './compile.js'
import { inBench } from './process.js'
import { versionsOf } from './report.js'

const changedAt = (path) => statSync(inBench(path), { throwIfNoEntry: false })?.mtimeMs ?? 0

/** Installs the peers if their lockfile is newer than what is installed, and compiles the NestJS app. */
export function preparePeers() {
  if (changedAt('peers/node_modules/.package-lock.json') < changedAt('peers/package-lock.json')) {
    console.log('  Installing the peers in bench/peers')
    // Their install scripts only build drivers for other databases.
    execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], {
      cwd: inBench('peers'),
      stdio: 'inherit',
      timeout: 600_000
    })
  }
  compile('peers/nest.ts', 'peers/dist/nest.js', {
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    useDefineForClassFields: false,
    strictNullChecks: true
  })
  console.log(
    `  ${versionsOf('peers', ['nestjs-paginate', 'typeorm', '@nestjs/core', '@platformatic/sql-openapi'])}`
  )
}
