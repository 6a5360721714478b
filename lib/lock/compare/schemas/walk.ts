import { isFinding, type Level, type Pair, type Preview, type SchemaFinding } from './comparison.js'

export interface WalkLimits {
  /** Under how many paths the findings of one pair are listed. */
  readonly pathsPerPair: number
  /** How many pairs are looked into. */
  readonly pairs: number
}

interface Visit {
  readonly level: Level
  readonly path: string
  readonly parent?: Visit
}

// In a large web of schemas, further paths multiply the work and tell nothing new.
const MAX_FURTHER_PATHS = 200

/** Collects the findings under a level. It goes breadth first, so the shortest paths are named. */
export function walk(
  start: Level,
  levelOf: (pair: Pair) => Level,
  limits: WalkLimits,
  root = ''
): Preview {
  const findings = new Map<string, SchemaFinding>()
  const timesVisited = new Map<Level, number>()
  const queue: Visit[] = [{ level: start, path: root }]
  let isComplete = true

  function report(found: SchemaFinding, path: string): void {
    const field = (path + (found.field ?? '')).replace(/^\./, '')
    findings.set(`${field} ${found.reason}`, field === '' ? found : { ...found, field })
  }

  function enqueue(pair: Pair, parent: Visit): void {
    if (timesVisited.size >= limits.pairs) {
      isComplete = false
      return
    }
    const level = levelOf(pair)
    const times = timesVisited.get(level) ?? 0
    if (level.length === 0 || times >= limits.pathsPerPair) return
    const furtherPaths = queue.length - timesVisited.size
    if (times > 0 && (furtherPaths > MAX_FURTHER_PATHS || isInside(parent, level))) return
    timesVisited.set(level, times + 1)
    queue.push({ level, path: parent.path + pair.segment, parent })
  }

  for (const visit of queue) {
    for (const entry of visit.level) {
      if (isFinding(entry)) report(entry, visit.path)
      else enqueue(entry, visit)
    }
  }
  return { findings: [...findings.values()], isComplete }
}

/** Whether a recursive schema has come back to itself. */
function isInside(start: Visit, level: Level): boolean {
  for (let visit: Visit | undefined = start; visit !== undefined; visit = visit.parent) {
    if (visit.level === level) return true
  }
  return false
}
