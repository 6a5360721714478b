// Workflow commands, which GitHub Actions shows as annotations on a pull request.
import { relative, resolve, sep } from 'node:path'
import type { LockReport } from '../../lock/check.js'
import { worstFirst } from '../../lock/compare/findings.js'
import type { VerifyReport } from '../../verify/report.js'
import { printChange } from './changes.js'
import { printFailure, printUntried } from './steps.js'

type Level = 'error' | 'warning' | 'notice'

const ANNOTATIONS = {
  breaking: { level: 'error', title: 'Breaking change' },
  warning: { level: 'warning', title: 'Warning' },
  compatible: { level: 'notice', title: 'Compatible change' }
} as const

export function annotateChanges({ changes }: LockReport, lockFile: string): string {
  const file = pathInRepository(lockFile)
  const lines = worstFirst(changes).map((change) => {
    const { level, title } = ANNOTATIONS[change.severity]
    const properties = { file, title: `${title} in ${change.version}` }
    return printAnnotation(level, properties, printChange(change))
  })
  return lines.join('')
}

export function annotateSteps({ failures, untried, seed }: VerifyReport, appFile: string): string {
  const file = pathInRepository(appFile)
  return [
    ...failures.map((failure) =>
      printAnnotation('error', { file, title: 'Failing step' }, printFailure(failure, seed))
    ),
    ...untried.map((step) =>
      printAnnotation('notice', { file, title: 'Step not tried' }, printUntried(step))
    )
  ].join('')
}

/** Messages quote an app's names and values, which must not end the command or start another. */
export function printAnnotation(
  level: Level,
  properties: Record<string, string>,
  message: string
): string {
  const pairs = Object.entries(properties).map(
    ([name, value]) => `${name}=${value.replace(/[%\r\n:,]/g, encodeURIComponent)}`
  )
  return `::${level} ${pairs.join(',')}::${message.replace(/[%\r\n]/g, encodeURIComponent)}\n`
}

function pathInRepository(file: string): string {
  const root = process.env.GITHUB_WORKSPACE ?? process.cwd()
  return relative(root, resolve(file)).split(sep).join('/')
}
