// What `waybill doctor` finds, and how it is printed.

export interface Finding {
  /** An error keeps Waybill from indexing all that it is asked to. */
  level: 'info' | 'warn' | 'error'
  /** A warning or an error ends with its fix. */
  message: string
}

export interface Section {
  /** What was examined: the database, a chain, or one of a chain's nodes. */
  part: string
  findings: Finding[]
}

export const fact = (message: string): Finding => ({ level: 'info', message })
export const warning = (message: string): Finding => ({ level: 'warn', message })
export const failure = (message: string): Finding => ({ level: 'error', message })

export const NO_USABLE_NODE = failure("None of the chain's nodes can be used. Fix a node, or add another to its rpc.")

const MARKS = { info: 'ok  ', warn: 'WARN', error: 'FAIL' }

export function formatSection({ part, findings }: Section): string {
  return [part, ...findings.map(({ level, message }) => `  ${MARKS[level]}  ${message}`)].join('\n')
}

export function verdictOn(findings: Finding[]): Finding {
  const countOf = (wanted: Finding['level']) => findings.filter(({ level }) => level === wanted).length
  const counts = `Failures: ${countOf('error')}. Warnings: ${countOf('warn')}.`
  return countOf('error') > 0 ? failure(counts) : fact(`Waybill can run. ${counts}`)
}

export function formatCount(count: number): string {
  return count.toLocaleString('en')
}

const UNITS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
] as const

/** Formats a duration in the largest unit that gives a number of at least two. */
export function formatDuration(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds >= 2 * length) ?? ['seconds', 1]
  return `${formatCount(Math.max(Math.round(seconds / size), 2))} ${unit}`
}
