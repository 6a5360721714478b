import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { canonical } from '../../openapi/canonical.js'
import { withoutProse } from './keywords.js'
import { followReference } from './references.js'
import type { Branch, ResolvedSchema, Resolver } from './resolved.js'
import { remember } from './resolver.js'

interface Component {
  /** Its text, without the names that it refers to. */
  readonly shape: string
  readonly document: object
  readonly references: readonly string[]
  /** The same number for components that nothing tells apart. */
  group: number
}

const COMPONENTS = '#/components/schemas/'

/**
 * Tells whether schemas of two documents are the same, with all that they refer to. Prose and the
 * names of components do not count.
 */
export class Fingerprints {
  readonly #components = new Map<object, Map<string, Component>>()
  readonly #known = new Map<Branch | ResolvedSchema, string>()

  constructor(documents: ReadonlyArray<{ components: { schemas?: object } }>) {
    for (const document of documents) {
      const references = Object.keys(document.components.schemas ?? {}).map(
        (name) => COMPONENTS + name
      )
      const entries = references.map((name) => [name, readComponent(document, name)] as const)
      this.#components.set(document, new Map(entries))
    }
    this.#groupComponents()
  }

  of({ document }: Resolver, schemas: readonly JsonSchema[]): string {
    const groupOf = (reference: string): number => this.#groupOf(document, reference)
    return canonical(schemas.map((schema) => withoutProse(schema, groupOf)))
  }

  ofSchema(schema: ResolvedSchema): string {
    return remember(this.#known, schema, () => this.of(schema.resolver, schema.sources))
  }

  ofBranch(branch: Branch): string {
    const { type, resolver, schemas } = branch
    return remember(this.#known, branch, () => type + this.of(resolver, schemas))
  }

  /**
   * Starts with one group for each shape. Then splits a group whose members refer to different
   * groups, until none splits. Unlike following the references, this needs no recursion.
   */
  #groupComponents(): void {
    const components = [...this.#components.values()].flatMap((byName) => [...byName.values()])
    const targetsOf = ({ document, references }: Component): number[] =>
      references.map((reference) => this.#groupOf(document, reference))

    let count = regroup(components, ({ shape }) => shape)
    let previousCount
    do {
      previousCount = count
      count = regroup(components, (component) => `${component.group} ${targetsOf(component)}`)
    } while (count > previousCount)
  }

  #groupOf(document: object, reference: string): number {
    const component = this.#components.get(document)?.get(reference)
    if (component === undefined) throw new TypeError(`the reference ${reference} leads nowhere`)
    return component.group
  }
}

function readComponent(document: object, name: string): Component {
  const references: string[] = []
  const anonymous = withoutProse(followReference(document, name), (reference) => {
    references.push(reference)
    return ''
  })
  return { shape: canonical(anonymous), document, references, group: 0 }
}

/** Puts the components that have one key into one group, and gives the number of groups. */
function regroup(components: Component[], keyOf: (component: Component) => string): number {
  const groups = new Map<string, number>()
  const keyed = components.map((component) => ({ component, key: keyOf(component) }))
  for (const { component, key } of keyed) {
    component.group = remember(groups, key, () => groups.size)
  }
  return groups.size
}
