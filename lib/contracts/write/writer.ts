import { InvalidReply } from '../../errors/schemas.js'
import type { MapContext } from '../../../types/contracts.js'
import type { Walk } from '../load/deferred.js'
import { memoize } from '../schema/graph.js'
import { fromPointer } from '../schema/json-schema.js'
import type { ResolvedSchema } from '../schema/resolved.js'
import { directShape, waitsForLoad } from '../schema/shape.js'
import type { ObjectShape, Shape, UnionShape } from '../schema/shape.js'
import { planUnion } from '../schema/shapes/union.js'
import { toIssues } from '../schema/validate/failure.js'
import { Run, validate } from '../schema/validate/run.js'
import type { SchemaChecks } from '../schema/validate/schema-checks.js'
import type { Validators } from '../schema/validate/validators.js'
import { assertTestable, createConstraintTest } from './branch-checks.js'
import { createDefer } from './defer.js'
import { toInvalidReply } from './invalid-value.js'
import { selectFields, createSelectingWrite } from './selection.js'
import type { FieldSelection } from './field-selection.js'
import {
  generateMaskedWrite,
  generateWrite,
  type MaskedWrite,
  type SourceOptions,
  type Write
} from './source.js'
import { contractAt } from './wire-path.js'

/**
 * `'types'` checks types, nullability and required fields; `'full'` every keyword of the schema;
 * `'off'` nothing.
 */
export type ReplyCheck = 'types' | 'full' | 'off'

export interface Writer {
  /** Gives the JSON text of a model, or throws `LNK_INVALID_REPLY`. */
  (model: unknown, context: WriteContext): string
  /** Whether a model has to pass through `loadOutput` first. */
  readonly loads: boolean
  readonly defer: Walk
}

type WriteContext = MapContext & { readonly fields?: FieldSelection | undefined }

/** A reply's schema, as one version sees it. */
export interface ReplySchema {
  readonly schema: ResolvedSchema
  readonly shape: Shape
  /** What errors call it. */
  readonly owner: string
}

/** Makes the writers of one API. They share one generated function for each shape. */
export class Writers implements SourceOptions {
  readonly isChecked: boolean
  readonly validators: Validators
  readonly hasConstraints: (schema: ResolvedSchema) => boolean
  readonly #replyCheck: ReplyCheck
  readonly #checks: SchemaChecks

  /** `write` replaces itself with the generated function when a value first reaches the shape. */
  readonly #lazyWriterOf = memoize((shape: Shape) => {
    const writer: { write: Write } = {
      write: (value, context, depth) => {
        writer.write = generateWrite(shape, this)
        return writer.write(value, context, depth)
      }
    }
    return writer
  })

  readonly maskedWriteOf = memoize((shape: ObjectShape): MaskedWrite =>
    generateMaskedWrite(shape, this)
  )

  constructor(replyCheck: ReplyCheck, validators: Validators, checks: SchemaChecks) {
    this.isChecked = replyCheck !== 'off'
    this.validators = validators
    this.hasConstraints = createConstraintTest(() => validators.ajv)
    this.#replyCheck = replyCheck
    this.#checks = checks
  }

  writerOf(shape: Shape): { write: Write } {
    return this.#lazyWriterOf(directShape(shape))
  }

  create(reply: ReplySchema): Writer {
    const { schema, shape, owner } = reply
    const isFull = this.#replyCheck === 'full'
    if (isFull) this.#checks.assertUsable(schema, owner)
    const write = isFull ? this.#createValidating(reply) : this.#createPlain(reply)
    return Object.assign(write, {
      loads: waitsForLoad(shape),
      defer: createDefer(shape, { owner })
    })
  }

  /** Checks at boot the schemas that writing this one shape will validate by. */
  assertWritable(shape: Shape, owner: string): void {
    if (shape.kind === 'object') this.#assertConditionsUsable(shape, owner)
    if (shape.kind === 'union') this.#assertBranchesUsable(shape, owner)
  }

  #assertConditionsUsable(shape: ObjectShape, owner: string): void {
    for (const field of shape.fields.values()) {
      for (const { when } of field.cases ?? []) {
        assertTestable(when, shape, owner)
        this.#checks.assertUsable(when, owner)
      }
    }
  }

  #assertBranchesUsable(shape: UnionShape, owner: string): void {
    if (!mayNeedTrial(shape)) return
    const { choices } = planUnion(shape, 'output')
    for (const choice of [choices.get('object'), choices.get('array')]) {
      if (choice?.by !== 'trial') continue
      for (const { schema } of choice.branches) {
        if (this.hasConstraints(schema)) this.#checks.assertUsable(schema, owner)
      }
    }
  }

  #createPlain({ shape, owner }: ReplySchema): (model: unknown, context: WriteContext) => string {
    const root = this.writerOf(shape)
    return (model, context) => {
      try {
        if (context.fields === undefined) return root.write(model, context, 0)
        return createSelectingWrite(shape, context.fields, this)(model, context, 0)
      } catch (error) {
        throw toInvalidReply(error, owner, context.version)
      }
    }
  }

  #createValidating(reply: ReplySchema): (model: unknown, context: WriteContext) => string {
    const { schema, shape, owner } = reply
    const root = this.writerOf(shape)
    const validator = this.validators.validatorOf(schema)
    return (model, context) => {
      try {
        const text = root.write(model, context, 0)
        const wire: unknown = JSON.parse(text)
        const failure = validate(validator, wire, new Run(wire))
        const [issue] = failure === undefined ? [] : toIssues(failure)
        if (issue !== undefined) {
          const name = contractAt(shape, wire, fromPointer(issue.instancePath)) ?? owner
          throw new InvalidReply(
            name,
            context.version,
            `reply${issue.instancePath}`,
            issue.message ?? ''
          )
        }
        if (context.fields === undefined) return text
        return JSON.stringify(selectFields(wire, shape, context.fields))
      } catch (error) {
        throw toInvalidReply(error, owner, context.version)
      }
    }
  }
}

/** Most unions are one thing or null, and need no plan until they are written. */
function mayNeedTrial({ branches }: UnionShape): boolean {
  return branches.filter(({ shape }) => directShape(shape).kind !== 'scalar').length > 1
}
