import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { run } from '../../lib/cli/run.js'

const url = (specifier) => JSON.stringify(import.meta.resolve(specifier))
const IMPORTS = `
import Fastify from ${url('fastify')}
import { Type } from ${url('@sinclair/typebox')}
import laniakea, { defineApi } from ${url('../../index.ts')}
import { createShop } from ${url('../lock/shop.ts')}
`
let count = 0

/** Writes an app module that can use Fastify, Type, laniakea, defineApi and createShop. */
export function writeApp(directory, source) {
  const file = join(directory, `app-${count++}.mjs`)
  writeFileSync(file, IMPORTS + source)
  return file
}

export async function laniakea(...args) {
  const result = { stdout: '', stderr: '' }
  const writer = (name) => ({
    write: (text) => {
      result[name] += text
    }
  })
  const code = await run(args, { stdout: writer('stdout'), stderr: writer('stderr') })
  return { ...result, code }
}
