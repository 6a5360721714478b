// Loads three large packages from their CommonJS builds, in every test process. With a loader such
// as tsx, Node sends each ES module through another thread, which takes seconds for these three.
// The checks of the packed package use their ES module builds.
import { createRequire, register } from 'node:module'
import { pathToFileURL } from 'node:url'
import { isMainThread } from 'node:worker_threads'

const PACKAGES = ['tap', 'kysely', '@sinclair/typebox']
const require = createRequire(import.meta.url)

export function resolve(specifier, context, nextResolve) {
  if (!PACKAGES.includes(specifier)) return nextResolve(specifier, context)
  return { url: pathToFileURL(require.resolve(specifier)).href, shortCircuit: true }
}

if (isMainThread) register(import.meta.url)
