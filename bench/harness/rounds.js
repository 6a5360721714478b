/** Gives each contender's samples by its name, one a round. The order rotates, so that none always goes first. */
export async function alternate(contenders, rounds, sample) {
  const samples = new Map(contenders.map(({ name }) => [name, []]))
  const order = [...contenders]
  for (let round = 0; round < rounds; round++) {
    for (const contender of order) samples.get(contender.name).push(await sample(contender))
    order.unshift(order.pop())
  }
  return samples
}
