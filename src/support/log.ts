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

/** A URL's scheme, host and the rest. Any user and password are matched and left out. */
const URL_PARTS = /\b((?:wss?|https?|postgres(?:ql)?):\/\/)(?:\S*@)?([^\s/?#"']+)([^\s"']*)/gi

/** Hides each URL, because providers put keys in paths and host names. A database's host stays visible. */
export function redact(text: string): string {
  return text.replace(URL_PARTS, hideUrl)
}

const CLOSING_PUNCTUATION = /[.,:;)]$/

function hideUrl(_: string, scheme: string, host: string, rest: string): string {
  return scheme + (scheme.startsWith('postgres') ? host : '…') + (CLOSING_PUNCTUATION.exec(rest || host)?.[0] ?? '')
}

/** Logs a line that has one of Waybill's own URLs, without hiding the URL. */
export function announce(message: string): void {
  log.info({ isOwnUrl: true }, message)
}

export function formatLine(line: LogLine): string {
  if (process.env.WAYBILL_LOG === 'json') return JSON.stringify(line)
  return `${line.time} ${line.level.toUpperCase().padEnd(5)} ${line.part}: ${line.message}`
}

/** Sends every log record, including Subsquid's, through `write` as one line with no stack and no secret. */
export function routeLogs(part: string, write: (line: LogLine) => void): void {
  setRootSink((record: LogRecord & { reason?: unknown; isOwnUrl?: boolean }) => {
    const cause = record.err ?? record.reason
    const said = [record.msg, cause === undefined ? undefined : messageOf(cause)]
    const text = [...new Set(said)].filter(Boolean).join(': ')
    const message = record.isOwnUrl ? text : redact(text)
    write({ time: new Date(record.time).toISOString(), level: LEVELS[record.level] ?? 'info', part, message })
  })
}

export function printLine(line: LogLine): void {
  const stream = ['error', 'fatal'].includes(line.level) ? process.stderr : process.stdout
  stream.write(`${formatLine(line)}\n`)
}
