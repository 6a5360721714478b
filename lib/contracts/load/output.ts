import { InvalidReply } from '../../errors/schemas.js'
import type { MapContext } from '../../../types/contracts.js'
import { MAX_DEPTH } from '../schema/depth.js'
import { runLevel } from './batch.js'
import type { Deferred, Walk } from './deferred.js'

/** A writer, or a serializer that stands for one. Only one that loads has the two properties. */
export interface LoadingWriter {
  (model: unknown, context: MapContext): string
  readonly loads?: boolean
  readonly defer?: Walk
}

/** Data that is cyclic and branches doubles with each level, long before it is too deep. */
const MAX_VALUES = 1_000_000

/**
 * Runs the steps that wait for a `load`, from the outermost contracts inward: an outer step gives
 * the models of the inner ones. The result is for the same writer, in place of the model.
 */
export async function loadOutput(
  writer: Pick<LoadingWriter, 'loads' | 'defer'>,
  model: unknown,
  context: MapContext
): Promise<unknown> {
  if (!writer.loads || writer.defer === undefined) return model

  const invalid = ({ contract }: Deferred, reason: string): Error =>
    new InvalidReply(contract.name, context.version, 'reply', reason)

  /** An error with a status is the application's answer, and passes unchanged. */
  function explain(error: unknown, deferred: Deferred): unknown {
    if (!(error instanceof Error) || 'statusCode' in error) return error
    const explained = invalid(deferred, `could not be written: ${error.message}`)
    return Object.assign(explained, { cause: error })
  }

  function assertAwaited(deferred: Deferred): void {
    if (!(deferred.value instanceof Promise)) return
    deferred.value.catch(() => {})
    throw invalid(deferred, 'is a promise: await the model')
  }

  let level: Deferred[] = []
  const prepared = writer.defer(model, level, context.version)
  let count = level.length
  for (let depth = 1; level.length > 0; depth++) {
    level.forEach(assertAwaited)
    await runLevel(level, context, explain)

    const next: Deferred[] = []
    for (const deferred of level) {
      if (deferred.walk !== undefined) {
        deferred.value = deferred.walk(deferred.value, next, context.version)
      }
      if (next.length === 0) continue
      if (depth >= MAX_DEPTH) {
        throw invalid(deferred, `is cyclic, or nests deeper than ${MAX_DEPTH} levels`)
      }
      if (count + next.length > MAX_VALUES) {
        throw invalid(deferred, `is cyclic, or has more than ${MAX_VALUES} values that load`)
      }
    }
    count += next.length
    level = next
  }
  return prepared
}
