import assert from 'node:assert/strict'
import { pinServer } from './cores.js'
import { profileFlags, startProcess } from './process.js'
import { alternate } from './rounds.js'
import { load } from './wrk.js'

// While a contender waits for its turn its pool may close, and the last contender's requests may still be running.
const LEAD_IN_SECONDS = 0.15

export async function send(origin, { path, ...request }) {
  const response = await fetch(origin + path, { ...request, signal: AbortSignal.timeout(60_000) })
  const text = await response.text()
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${text}`)
  const { date, ...headers } = Object.fromEntries(response.headers)
  return { status: response.status, headers, text, json: JSON.parse(text) }
}

/**
 * Measures the contenders that `comparison.contenders(settings)` gives. The first is the one that the targets are about.
 *
 * A contender is `{ name, module, options, request, check }`. Its module's default export builds an app from the options.
 * `request` may be a function of the server's origin. Without `check(reply, firstReply)`, the reply must equal
 * the first contender's in its status, every header but Date, and every byte of its body.
 */
export async function throughput(comparison, settings) {
  const [first, ...others] = await comparison.contenders(settings)
  const contenders = [first, ...others.filter(({ name }) => !settings.without.includes(name))]
  const samples = new Map(contenders.map(({ name }) => [name, []]))
  // Two processes of the same code can stay several percent apart for life, which no number of rounds would even out.
  for (let start = 0; start < settings.starts; start++) {
    const servers = await startServers(comparison, contenders, settings)
    const order = start % 2 === 0 ? servers : servers.toReversed()
    if (settings.warmUp > 0) {
      for (const { origin, request } of order) {
        await load(origin, request, Math.max(settings.warmUp, LEAD_IN_SECONDS))
      }
    }
    for (const [name, own] of await alternate(order, settings.rounds, (server) =>
      sample(server, settings.seconds)
    )) {
      samples.get(name).push(...own)
    }
    for (const { child } of servers) await child.stop()
  }
  return samples
}

async function startServers(comparison, contenders, settings) {
  const servers = []
  for (const contender of contenders) {
    const { name, module, options, check = assert.deepEqual } = contender
    const child = startProcess('serve.js', { module, options }, [
      '--expose-gc',
      ...profileFlags(settings, comparison, contender)
    ])
    const origin = await child.receive()
    pinServer(child.pid)
    const request =
      typeof contender.request === 'function' ? await contender.request(origin) : contender.request
    const reply = await send(origin, request)
    servers.push({ name, child, origin, request, reply })
    try {
      check(reply, servers[0].reply)
    } catch (error) {
      throw new Error(`${name} does not give the expected data. ${error.message}`)
    }
  }
  return servers
}

async function sample({ name, child, origin, request }, seconds) {
  await load(origin, request, LEAD_IN_SECONDS)
  const before = await child.ask()
  const { requests, microseconds } = await load(origin, request, seconds)
  if (requests === 0) throw new Error(`${name} answered nothing in ${seconds} s. Raise --seconds.`)
  return {
    rate: (requests / microseconds) * 1e6,
    time: microseconds / requests,
    cpu: ((await child.ask()) - before) / requests
  }
}
