// Boots one app and tells what that cost. What both contenders import is loaded first, so that it does not dilute the ratio.
import 'fastify'
import '@sinclair/typebox'

const { module } = JSON.parse(process.argv[2])

function heap() {
  globalThis.gc()
  return process.memoryUsage().heapUsed / 2 ** 20
}

const before = { heap: heap(), cpu: process.cpuUsage(), time: performance.now() }
const { app } = await import(`../${module}`)
await app.ready()
const ms = performance.now() - before.time
const { user, system } = process.cpuUsage(before.cpu)
const sample = { ms, cpuMs: (user + system) / 1000, heap: heap() - before.heap }

const { REQUESTS } = await import('../contenders/large-api.js')
const replies = []
for (const request of REQUESTS) {
  const { statusCode, body, headers } = await app.inject(request)
  if (statusCode !== 200) throw new Error(`${request.url} gave ${statusCode}: ${body}`)
  replies.push(`${headers['api-version']} ${body}`)
}
process.send({ sample, replies })
