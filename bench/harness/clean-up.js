const steps = []
let running = Promise.resolve()

/** Registers what to undo when the comparison ends, fails or is interrupted. */
export function onCleanUp(step) {
  steps.push(step)
}

/** The last step goes first, so that servers stop before their database is dropped. */
export function cleanUp() {
  running = running.then(async () => {
    while (steps.length > 0) {
      await steps
        .pop()()
        .catch((error) => console.error(`Could not clean up: ${error.message}`))
    }
  })
  return running
}
