import Fastify from 'fastify'
import laniakea, { defineApi } from '../../index.js'
import { verifyApp } from '../../lib/verify/verify.js'

/** Verifies an app whose contracts `declare` makes. It is given the API and the app. */
export async function verify(declare, options = {}) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'], ...options })
  const app = Fastify()
  await app.register(laniakea, { api })
  declare(api, app)
  await app.ready()
  return verifyApp(app, { seed: 1, runs: 200 })
}

export const untriedIn = ({ untried }) =>
  untried.map(({ contract, step, reason }) => `${contract}, ${step}: ${reason}`)
