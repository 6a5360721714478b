// Schemas refer to each other in circles and in long chains. These functions walk such graphs
// without recursion, and visit each node once.

/** Remembers what `compute` gives for each object. */
export function memoize<Key extends object, Value>(
  compute: (key: Key) => Value
): (key: Key) => Value {
  const known = new WeakMap<Key, Value>()
  return (key) => {
    let value = known.get(key)
    if (value === undefined) {
      value = compute(key)
      known.set(key, value)
    }
    return value
  }
}

/** `starts` and all that they reach, the nearest first. */
export function reachedFrom<Node>(
  starts: Iterable<Node>,
  childrenOf: (node: Node) => Iterable<Node>
): Node[] {
  const reached = new Set(starts)
  for (const node of reached) {
    for (const child of childrenOf(node)) reached.add(child)
  }
  return [...reached]
}

/**
 * Makes a function that gives what `match` finds in a node or in any that it reaches.
 * All calls together visit each node once.
 */
export function createSearch<Node extends object, Found>(
  childrenOf: (node: Node) => Iterable<Node>,
  match: (node: Node) => Found | undefined
): (start: Node) => Found | undefined {
  const results = new WeakMap<Node, Found | undefined>()

  return function search(start) {
    if (results.has(start)) return results.get(start)

    // Go down to the nodes that match, or whose result is known.
    const parentsOf = new Map<Node, Node[]>([[start, []]])
    const found = new Map<Node, Found>()
    for (const node of parentsOf.keys()) {
      const isKnown = results.has(node)
      const result = isKnown ? results.get(node) : match(node)
      if (result !== undefined) found.set(node, result)
      if (isKnown || result !== undefined) continue
      for (const child of childrenOf(node)) {
        const parents = parentsOf.get(child)
        if (parents === undefined) parentsOf.set(child, [node])
        else parents.push(node)
      }
    }

    // Hand each find up to all that reach it.
    for (const [node, result] of found) {
      for (const parent of parentsOf.get(node) ?? []) {
        if (!found.has(parent)) found.set(parent, result)
      }
    }
    for (const node of parentsOf.keys()) {
      if (!results.has(node)) results.set(node, found.get(node))
    }
    return results.get(start)
  }
}

/** The nodes of a circle that `start` reaches, if any. `cleared` gathers those that reach none. */
export function findCircle<Node extends object>(
  start: Node,
  childrenOf: (node: Node) => Node[],
  cleared: WeakSet<Node>
): Node[] | undefined {
  const path = [{ node: start, unvisited: childrenOf(start) }]
  const onPath = new Set([start])
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const child = step.unvisited.pop()
    if (child === undefined) {
      cleared.add(step.node)
      onPath.delete(step.node)
      path.pop()
    } else if (onPath.has(child)) {
      const nodes = [...onPath]
      return nodes.slice(nodes.indexOf(child))
    } else if (!cleared.has(child)) {
      onPath.add(child)
      path.push({ node: child, unvisited: childrenOf(child) })
    }
  }
  return undefined
}

/** `start` and all that it reaches, each node after those that it reaches, circles aside. */
export function deepestFirst<Node>(start: Node, childrenOf: (node: Node) => Node[]): Node[] {
  const finished: Node[] = []
  const seen = new Set([start])
  const path = [{ node: start, unvisited: childrenOf(start) }]
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const child = step.unvisited.pop()
    if (child === undefined) {
      finished.push(step.node)
      path.pop()
    } else if (!seen.has(child)) {
      seen.add(child)
      path.push({ node: child, unvisited: childrenOf(child) })
    }
  }
  return finished
}
