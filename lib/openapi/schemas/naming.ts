// Gives each component of a document a name of its own, and one name to components that are equal.
import type { JsonSchema } from '../../contracts/schema/json-schema.js'

/** Where several schemas prefer one name, the first kind here keeps it. */
const PRECEDENCE = ['output', 'input', 'shared', 'builtIn'] as const

export interface Component {
  readonly preferredName: string
  readonly kind: (typeof PRECEDENCE)[number]
  schema: JsonSchema
  /** The components that `schema` refers to, in its order. */
  references: Component[]
}

/** The name of each component. Equal ones share theirs, and the earlier has the lower number. */
export function nameComponents(components: readonly Component[]): Map<Component, string> {
  const groupOf = groupEqual(components)
  const distinct = components.filter((component) => groupOf.get(component) === component)
  const names = nameDistinct(distinct)
  for (const [component, first] of groupOf) names.set(component, names.get(first) ?? '')
  return names
}

function nameDistinct(components: readonly Component[]): Map<Component, string> {
  const ranked = components.toSorted(
    (a, b) => PRECEDENCE.indexOf(a.kind) - PRECEDENCE.indexOf(b.kind)
  )
  const holders = new Map<string, Component>()
  const unnamed: Component[] = []
  for (const component of ranked) {
    if (holders.has(component.preferredName)) unnamed.push(component)
    else holders.set(component.preferredName, component)
  }
  for (const component of unnamed) {
    const { preferredName, kind } = component
    const isInputOfOutput = kind === 'input' && holders.get(preferredName)?.kind === 'output'
    const name = isInputOfOutput ? `${preferredName}Input` : preferredName
    holders.set(freeName(name, holders), component)
  }
  return new Map([...holders].map(([name, component]) => [component, name]))
}

/**
 * Maps each component to the first that equals it. References can form circles, so this starts
 * from the components that look alike, and splits those that refer to different groups until no
 * group splits any more.
 */
function groupEqual(components: readonly Component[]): Map<Component, Component> {
  const positions = new Map(components.map((component, index) => [component, index]))
  let groups = groupBy(components, describeWithoutReferences)
  for (;;) {
    const previous = groups
    const groupNumber = (component: Component): unknown =>
      positions.get(previous.get(component) ?? component)
    groups = groupBy(components, (component) =>
      [component, ...component.references].map(groupNumber).join()
    )
    if (components.every((component) => groups.get(component) === previous.get(component))) {
      return groups
    }
  }
}

function groupBy(
  components: readonly Component[],
  keyOf: (component: Component) => string
): Map<Component, Component> {
  const firstByKey = new Map<string, Component>()
  const groups = new Map<Component, Component>()
  for (const component of components) {
    const key = keyOf(component)
    const first = firstByKey.get(key) ?? component
    firstByKey.set(key, first)
    groups.set(component, first)
  }
  return groups
}

function describeWithoutReferences({ preferredName, kind, schema }: Component): string {
  return JSON.stringify([preferredName, kind, schema], (key, value) => {
    if (typeof value === 'bigint') return String(value)
    return key === '$ref' && isPlaceholder(value) ? '' : value
  })
}

/** Until the names are known, a reference holds a text that no name can be. */
export function placeholderAt(index: number): string {
  return `\0${index}`
}

function isPlaceholder(value: unknown): boolean {
  return typeof value === 'string' && value.startsWith('\0')
}

export function freeName(preferred: string, taken: { has(name: string): boolean }): string {
  let name = preferred
  for (let suffix = 2; taken.has(name); suffix++) name = `${preferred}${suffix}`
  return name
}
