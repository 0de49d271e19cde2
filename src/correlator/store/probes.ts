// The rows of `correlator.twin`, which index messages by their hashes and topics, and the searches among those rows.
import { hash } from 'node:crypto'
import type { Executed, Sent } from '../../observations'
import { groupBy } from '../../support/collections'
import type { GapEnd } from '../journeys/journeys'

/** A row of `correlator.twin`. */
export interface SameIdRow {
  key: number
  at: number
  relay: number | null
}

/** A search for the rows with this key within these times and relay blocks. `most` limits the number of rows. */
export interface Probe {
  key: number
  times: Span
  relays?: Span
  most?: number
}

export type Span = [from: number, to: number]

/** A role's name is hashed into stored keys, so it cannot change. */
export const UNKNOWN_PEER = 'vague'

export type Role =
  /** Every send has this role, at the latest time when an execution could take it. */
  | 'sent'
  /** Every execution has this role, at its own time. */
  | 'executed'
  /** A send or an execution that has no prompt partner, and may still be paired at any later time. */
  | 'open send'
  | 'open execution'
  /**
   * A hop that was paired out of queue order, at the time of its execution. It affects every message that was sent in
   * between.
   */
  | 'late'
  /** A side that does not name the other end of its channel. The messages with the same id then decide that end. */
  | typeof UNKNOWN_PEER
  /** The two ends of a gap, which is a part of a journey on chains that were not seen. */
  | GapEnd['role']
  /** The ends of gaps that have too many lookalikes to be linked. */
  | `crowded ${GapEnd['role']}`

export const NEVER = Number.MAX_SAFE_INTEGER
export const ALWAYS: Span = [-NEVER, NEVER]

/** The most by which one chain's clock may be ahead of another's. */
export const SKEW_MS = 2 * 60_000

/** The key is a hash. If two keys collide, more observations are loaded than needed, and the result is the same. */
export function keyOf(role: Role, scope: string, name: string): number {
  return parseInt(hash('md5', `${role} ${scope} ${name}`).slice(0, 13), 16)
}

export const timeOf = ({ time }: Sent | Executed) => time ?? 0

export function probesOf(role: Role, scopes: string[], names: string[], where: Omit<Probe, 'key'>): Probe[] {
  return scopes.flatMap((scope) => names.map((name) => ({ key: keyOf(role, scope, name), ...where })))
}

export function onwardFrom({ relayBlock }: Sent | Executed): Span | undefined {
  return relayBlock === null ? undefined : [relayBlock, NEVER]
}

export function upTo({ relayBlock }: Sent | Executed): Span | undefined {
  return relayBlock === null ? undefined : [-NEVER, relayBlock]
}

/**
 * Merges overlapping searches. A batch of messages with one id would otherwise read the same rows once for each
 * message.
 */
export function merged(probes: Probe[]): Required<Probe>[] {
  const whole = probes.map(({ key, times, relays = ALWAYS, most = NEVER }) => ({ key, times, relays, most }))
  return [...groupBy(whole, ({ key, most }) => (most === NEVER ? key : -key)).values()].flatMap((same) => {
    const apart: Required<Probe>[] = []
    for (const probe of same.sort((a, b) => a.times[0] - b.times[0])) {
      const last = apart.at(-1)
      if (last && probe.times[0] <= last.times[1]) {
        last.times = hullOf(last.times, probe.times)
        last.relays = hullOf(last.relays, probe.relays)
      } else apart.push(probe)
    }
    return apart
  })
}

function hullOf(a: Span, b: Span): Span {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])]
}
