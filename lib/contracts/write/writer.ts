import type { Ajv } from 'ajv'
import { InvalidReply } from '../../errors/schemas.js'
import type { MapContext } from '../../../types/contracts.js'
import { contractAt, mainIssue } from './failure-site.js'
import type { Bundle } from '../schema/bundle.js'
import { fromPointer, toPointer } from '../schema/json-schema.js'
import { shapeOf } from '../schema/shape.js'
import { compileValidator } from '../schema/validator.js'
import { Breach, toBreach, WriterRuntime } from './runtime.js'
import { generateWriter } from './source.js'
import { createWriterTests } from './branch-tests.js'

/** `'types'` checks types, nullability and required fields; `'full'` every keyword of the schema; `'off'` nothing. */
export type ReplyCheck = 'types' | 'full' | 'off'

/** Gives the JSON text of a model, or throws `LNK_INVALID_REPLY`. */
export type Writer = (model: unknown, context: MapContext) => string

const SHOWN_KEYS = 20

export function createWriter(bundle: Bundle, check: ReplyCheck, ajv: () => Ajv): Writer {
  const shape = shapeOf(bundle)
  const write = generateWriter(
    shape,
    bundle.owner,
    new WriterRuntime(check !== 'off'),
    createWriterTests(bundle, ajv)
  )
  const writer: Writer = (model, context) => {
    try {
      return write(model, context, 0)
    } catch (error) {
      const breach = toBreach(error)
      if (!(breach instanceof Breach)) throw error
      const path =
        toPointer(breach.path.reverse().slice(0, SHOWN_KEYS)) +
        (breach.path.length > SHOWN_KEYS ? '/…' : '')
      const invalid = new InvalidReply(
        breach.contract ?? bundle.owner,
        context.version,
        `reply${path}`,
        breach.reason
      )
      throw breach.cause === undefined ? invalid : Object.assign(invalid, { cause: breach.cause })
    }
  }
  if (check !== 'full') return writer

  const validate = compileValidator(ajv(), bundle)
  return (model, context) => {
    const text = writer(model, context)
    const wire: unknown = JSON.parse(text)
    if (validate(wire)) return text
    const { instancePath, message = 'is invalid' } = mainIssue(validate.errors!)
    throw new InvalidReply(
      contractAt(shape, wire, fromPointer(instancePath)) ?? bundle.owner,
      context.version,
      `reply${instancePath}`,
      message
    )
  }
}
