// Boots one API and prints what that cost. Its schemas are made or read before the clock starts.
import { createHash } from 'node:crypto'
import { pathToFileURL } from 'node:url'
import { Ajv } from 'ajv'
import Fastify from 'fastify'

const [name, pluginPath] = process.argv.slice(2)
const { default: laniakea, defineApi } = await import(pathToFileURL(pluginPath))
const {
  schemas,
  routes,
  formats = []
} = await import(name === 'github' ? './github.js' : './linked.js')

function heapMb() {
  globalThis.gc()
  return process.memoryUsage().heapUsed / 2 ** 20
}

function compileWithAjv() {
  const ajv = new Ajv({ strict: false })
  for (const schema of schemas) ajv.addSchema(schema)
  for (const { $id } of schemas) ajv.getSchema($id)
  return ajv
}

async function bootApp() {
  const ajv = (instance) => formats.forEach((format) => instance.addFormat(format, true))
  const app = Fastify()
  await app.register(laniakea, { api: defineApi({ versions: ['v1', 'v2'], ajv }) })
  for (const schema of schemas) app.addSchema(schema)
  for (const { method, url, schema, status, reply } of routes) {
    const handler = (_request, response) => response.code(status).send(reply)
    app.route({ method, url, schema, version: true, handler })
  }
  return app.ready()
}

/**
 * Code is generated when a schema is first used, so the first request to each route is timed too.
 */
async function requestEachRoute(app) {
  const hash = createHash('sha256')
  const start = performance.now()
  let served = 0
  for (const { method, path, payload } of routes) {
    const { statusCode, body } = await app.inject({ method, url: `/v1${path}`, payload })
    if (statusCode >= 300) continue
    served++
    hash.update(body)
  }
  if (served < routes.length / 2) throw new Error(`Only ${served} routes gave a reply`)
  const firstRequestsMs = Math.round(performance.now() - start)
  const replies = hash.digest('hex').slice(0, 8)
  return { served, firstRequestsMs, replies }
}

const before = { heap: heapMb(), cpu: process.cpuUsage(), time: performance.now() }
const booted = name === 'ajv' ? compileWithAjv() : await bootApp()
const ms = Math.round(performance.now() - before.time)
const { user, system } = process.cpuUsage(before.cpu)
const boot = {
  ms,
  cpuMs: Math.round((user + system) / 1000),
  heapMb: Math.round(heapMb() - before.heap)
}
const use = name === 'ajv' ? {} : await requestEachRoute(booted)
console.log(JSON.stringify({ ...boot, ...use, usedHeapMb: Math.round(heapMb() - before.heap) }))
