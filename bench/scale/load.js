/** Keeps `clients` calls of `step` in flight until one of them gives false. The first error stops them all. */
export async function runClients(clients, step) {
  let isGoing = true
  const outcomes = await Promise.allSettled(
    Array.from({ length: clients }, async (_, client) => {
      try {
        while (isGoing) if ((await step(client)) === false) isGoing = false
      } finally {
        isGoing = false
      }
    })
  )
  const failure = outcomes.find(({ status }) => status === 'rejected')
  if (failure !== undefined) throw failure.reason
}

/** Calls `step` with each number below `count`, from that many clients at once. */
export function repeat(count, clients, step) {
  let next = 0
  return runClients(clients, async () => {
    if (next >= count) return false
    await step(next++)
  })
}
