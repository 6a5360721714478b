import type { FastifyInstance, FastifySchemaCompiler, FastifySerializerCompiler } from 'fastify'
import { readPrivate } from '../internals.js'
import type { Route } from '../runtime.js'

export type ValidatorCompiler = FastifySchemaCompiler<unknown>
export type SerializerCompiler = FastifySerializerCompiler<unknown>
export type SchemasById = Record<string, unknown>

interface ServerOptions {
  ajv: { customOptions?: object }
  serializerOpts?: object
}

/** Fastify's keeper of a scope's shared schemas and compilers. */
interface SchemaController {
  readonly opts: { isCustomValidatorCompiler: boolean; isCustomSerializerCompiler: boolean }
  readonly isCustomValidatorCompiler: boolean
  readonly isCustomSerializerCompiler: boolean
  readonly validatorCompiler: ValidatorCompiler
  readonly serializerCompiler: SerializerCompiler
  setupValidator(options: ServerOptions): void
  setupSerializer(options: ServerOptions): void
  getValidatorBuilder(): (schemas: SchemasById, ajv: object) => ValidatorCompiler
  getSerializerBuilder(): (schemas: SchemasById, options?: object) => SerializerCompiler
}

/** The compilers that Fastify would use for a route without the plugin. */
export class AppCompilers {
  /** Those that the app has set on the route or its scope, in place of Fastify's. */
  ownValidator: ValidatorCompiler | undefined
  ownSerializer: SerializerCompiler | undefined
  readonly #scope: FastifyInstance

  constructor({ options, scope }: Route) {
    this.ownValidator = options.validatorCompiler as ValidatorCompiler | undefined
    this.ownSerializer = options.serializerCompiler as SerializerCompiler | undefined
    this.#scope = scope
  }

  /**
   * Call it before the app is ready. From then on, a scope also reports Fastify's own compilers.
   */
  noteScopeCompilers(): void {
    this.ownValidator ??= this.#scope.validatorCompiler as ValidatorCompiler | undefined
    this.ownSerializer ??= this.#scope.serializerCompiler as SerializerCompiler | undefined
  }

  get hasCustomValidator(): boolean {
    return this.ownValidator !== undefined || this.#controller.isCustomValidatorCompiler
  }

  get hasCustomSerializer(): boolean {
    return this.ownSerializer !== undefined || this.#controller.isCustomSerializerCompiler
  }

  /** Whether the compiler is made by a factory, which can be given other shared schemas. */
  get canShareWithValidator(): boolean {
    const hasFactory = !this.hasCustomValidator || this.#controller.opts.isCustomValidatorCompiler
    return this.ownValidator === undefined && hasFactory
  }

  get canShareWithSerializer(): boolean {
    const hasFactory = !this.hasCustomSerializer || this.#controller.opts.isCustomSerializerCompiler
    return this.ownSerializer === undefined && hasFactory
  }

  /** `shared` adds to the scope's shared schemas, or replaces some. */
  validator(shared?: SchemasById, allErrors = false): ValidatorCompiler {
    if (this.ownValidator !== undefined) return this.ownValidator
    const controller = this.#controller
    if ((shared === undefined && !allErrors) || !this.canShareWithValidator) {
      controller.setupValidator(this.#serverOptions)
      return controller.validatorCompiler
    }
    const { ajv } = this.#serverOptions
    const options = allErrors ? { ...ajv, customOptions: { ...ajv.customOptions, allErrors } } : ajv
    return controller.getValidatorBuilder()({ ...this.#scope.getSchemas(), ...shared }, options)
  }

  serializer(shared?: SchemasById): SerializerCompiler {
    if (this.ownSerializer !== undefined) return this.ownSerializer
    const controller = this.#controller
    if (shared === undefined || !this.canShareWithSerializer) {
      controller.setupSerializer(this.#serverOptions)
      return controller.serializerCompiler
    }
    const schemas = { ...this.#scope.getSchemas(), ...shared }
    return controller.getSerializerBuilder()(schemas, this.#serverOptions.serializerOpts)
  }

  get #controller(): SchemaController {
    return readPrivate(this.#scope, 'fastify.schemaController') as SchemaController
  }

  get #serverOptions(): ServerOptions {
    return readPrivate(this.#scope, 'fastify.options') as ServerOptions
  }
}
