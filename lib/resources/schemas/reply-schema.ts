import type { DefinitionOptions } from '../../contracts/contract.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { InvalidDefinition } from '../../errors/core.js'
import type { Api } from '../../../types/api.js'
import { internalContract, type InternalContract } from './internal-contract.js'

/**
 * The reply schema of an item or of a whole list. It is the bare schema until some version has an
 * envelope, and from then on a contract with a definition for every version of the resource.
 */
export class ReplySchema {
  readonly #api: Api
  readonly #resource: string
  readonly #kind: 'item' | 'list'
  readonly #bare: SchemaObject
  readonly #versionsWithoutEnvelope: string[] = []
  #enveloped: InternalContract | undefined
  #isInUse = false

  constructor(api: Api, resource: string, kind: 'item' | 'list', bare: SchemaObject) {
    this.#api = api
    this.#resource = resource
    this.#kind = kind
    this.#bare = bare
  }

  /** The schema as it is now. */
  get current(): SchemaObject {
    return this.#enveloped?.schema ?? this.#bare
  }

  /** Gives the schema to a route, which would not see a first envelope that is declared later. */
  use(): SchemaObject {
    this.#isInUse = true
    return this.current
  }

  define(versionName: string, envelope: DefinitionOptions | undefined): void {
    if (envelope === undefined) {
      this.#versionsWithoutEnvelope.push(versionName)
    } else {
      this.#enveloped ??= this.#createContract(versionName)
      this.#enveloped.contract.define(versionName, envelope)
    }
    if (this.#enveloped === undefined) return

    // An alias leaves no trace in the documents, so those of these versions stay as they were.
    for (const name of this.#versionsWithoutEnvelope.splice(0)) {
      this.#enveloped.contract.define(name, { schema: this.#bare }, { isAlias: true })
    }
  }

  #createContract(versionName: string): InternalContract {
    if (this.#isInUse) {
      throw new InvalidDefinition(
        this.#resource,
        versionName,
        `its ${this.#kind}Envelope comes too late. Declare this version before ${this.#resource}.schemas.${this.#kind} is read`
      )
    }
    const suffix = this.#kind === 'item' ? 'ItemEnvelope' : 'ListEnvelope'
    return internalContract(this.#api.output(this.#resource + suffix))
  }
}
