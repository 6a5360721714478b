// `fc.sample` is asynchronous from fast-check 5 on, and generators are built synchronously. So this
// takes one source of randomness from it, and then asks generators for their values directly.
import * as fc from 'fast-check'

class SourceOfRandomness extends fc.Arbitrary<fc.Random> {
  generate(random: fc.Random): fc.Value<fc.Random> {
    return new fc.Value(random.clone(), undefined)
  }

  canShrinkWithoutContext(_value: unknown): _value is fc.Random {
    return false
  }

  shrink(): never {
    throw new TypeError('A source of randomness cannot be shrunk')
  }
}

const sources = await fc.sample(new SourceOfRandomness(), { numRuns: 1, seed: 1 })

/** Gives the same values on each call. */
export function* sampleOf<Value>(values: fc.Arbitrary<Value>, count: number): Generator<Value> {
  for (const source of sources) {
    const random = source.clone()
    for (let index = 0; index < count; index++) yield values.generate(random, undefined).value
  }
}
