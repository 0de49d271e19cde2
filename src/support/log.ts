import { createLogger, type LogRecord, setRootSink } from '@subsquid/logger'
import { messageOf } from './errors'

export interface LogLine {
  time: string
  level: string
  part: string
  message: string
}

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal']

export const log = createLogger('sqd:waybill')

/** Cuts each URL but our own GraphQL one down to its host: providers put keys in the path, and passwords before it. */
export function redact(text: string): string {
  return text.replace(/\b((?:wss?|https?|postgres(?:ql)?):\/\/)(?:\S*@)?([^\s/?#"']+)([^\s"']*)/gi, keepHost)
}

function keepHost(_: string, scheme: string, host: string, rest: string): string {
  return scheme + host + (/^\/graphql\b/.test(rest) ? rest : (/[.,:;)]$/.exec(rest)?.[0] ?? ''))
}

export function formatLine(line: LogLine): string {
  if (process.env.WAYBILL_LOG === 'json') return JSON.stringify(line)
  return `${line.time} ${line.level.toUpperCase().padEnd(5)} ${line.part}: ${line.message}`
}

/** Sends every record, Subsquid's too, through `write` as one line with no stack and no secret. */
export function routeLogs(part: string, write: (line: LogLine) => void): void {
  setRootSink((record: LogRecord & { reason?: unknown }) => {
    const cause = record.err ?? record.reason
    const said = [record.msg, cause === undefined ? undefined : messageOf(cause)]
    const message = redact([...new Set(said)].filter(Boolean).join(': '))
    write({ time: new Date(record.time).toISOString(), level: LEVELS[record.level] ?? 'info', part, message })
  })
}

export function printLine(line: LogLine): void {
  const stream = ['error', 'fatal'].includes(line.level) ? process.stderr : process.stdout
  stream.write(`${formatLine(line)}\n`)
}
