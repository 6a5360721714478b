import { setTimeout as sleep } from 'node:timers/promises'

/** Polls until `test` gives something true, and returns that. `what` may be a function, to tell the last state seen. */
export async function until(what, test, timeout = 30_000) {
  const deadline = performance.now() + timeout
  while (true) {
    const result = await test()
    if (result) return result
    if (performance.now() > deadline) {
      throw new Error(
        `Waited ${timeout / 1000} s for ${typeof what === 'function' ? what() : what}`
      )
    }
    await sleep(50)
  }
}
