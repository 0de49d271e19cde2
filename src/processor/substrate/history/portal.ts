// A client of one dataset of SQD's Portal. Subsquid's processor for Substrate has none.
import { setTimeout as sleep } from 'node:timers/promises'
import { TIMEOUT_MS, withoutAddress } from '../../../rpc'
import { backoffMs } from '../../../support/time'
import { field, integerOf } from '../../../support/values'
import type { Span } from '../../nodes/heights'
import { type Archive, type ArchiveBlock, blocksIn, queryOf } from './archive'

const FIELDS = { block: { number: true, hash: true }, event: { index: true, name: true, args: true } }

const TRAILING_SLASH = /\/$/
const NO_CONTENT = 204
const OVERLOADED = new Set([429, 503, 529])

/** The Portal is often overloaded for a moment, and reading from the nodes is far slower than waiting for it. */
const FIRST_PAUSE_MS = 250
const LONGEST_PAUSE_MS = 15_000
/** These pauses add up to two and a half minutes. */
const PATIENT_TRIES = 16
const IMPATIENT_TRIES = 6

export class Portal implements Archive {
  readonly kind = 'portal'

  constructor(
    private readonly url: string,
    private readonly isPatient: boolean,
  ) {}

  async height(): Promise<number> {
    const height = integerOf(field(JSON.parse((await this.ask('finalized-head')) ?? 'null'), 'number'))
    if (height === undefined) throw new Error('it names no head')
    return height
  }

  async blocks(span: Span, names: string[]): Promise<ArchiveBlock[]> {
    const text = await this.ask('finalized-stream', queryOf(span, names, FIELDS))
    if (text === undefined) return []
    const lines = text.split('\n').filter((line) => line.trim())
    return blocksIn(
      lines.map((line): unknown => JSON.parse(line)),
      span,
    )
  }

  describe(error: unknown): string {
    // `fetch` keeps the reason for a failed connection in the error's cause.
    return `the Portal: ${withoutAddress(field(error, 'cause') ?? error, this.url)}`
  }

  /** Resolves to the answer's text, or to nothing if the Portal has no such blocks. */
  private async ask(route: string, query?: object): Promise<string | undefined> {
    const url = new URL(this.url)
    url.pathname = `${url.pathname.replace(TRAILING_SLASH, '')}/${route}`
    const post = query && {
      method: 'POST',
      body: JSON.stringify(query),
      headers: { 'content-type': 'application/json' },
    }
    for (let tries = 1; ; tries++) {
      const response = await fetch(url, { ...post, signal: AbortSignal.timeout(3 * TIMEOUT_MS) })
      const text = await response.text()
      if (response.status === NO_CONTENT) return undefined
      // A Portal that has just started answers `null` for its head.
      const mustWait = OVERLOADED.has(response.status) || (response.ok && text.trim() === 'null')
      if (!mustWait || tries === (this.isPatient ? PATIENT_TRIES : IMPATIENT_TRIES)) {
        if (response.ok) return text
        throw new Error(mustWait ? 'it stays overloaded' : `it answered with HTTP status ${response.status}`)
      }
      const askedMs = Math.min(1000 * (Number(response.headers.get('retry-after')) || 0), LONGEST_PAUSE_MS)
      await sleep(Math.max(askedMs, backoffMs(tries, FIRST_PAUSE_MS, LONGEST_PAUSE_MS)))
    }
  }
}
