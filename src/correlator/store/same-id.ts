// Decides which messages with the same hash or topic can affect each other. This file is pure. Each side of a hop is
// indexed by its channel, its id and its time. A side that is new, or has a new partner, searches only the times at
// which another candidate could be. That is enough because pairing takes the executions in order, and each takes the
// best send in the queue. Leaving out a pair, or a side that nothing took, therefore changes no other pair. Sides that
// are not paired in that way are linked, and always derived together.
import { hash } from 'node:crypto'
import type { Executed, Sent } from '../../observations'
import { distinct, groupBy } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import { LONGEST_GAP_MS } from '../journeys/gaps'
import type { LinkedHop } from '../journeys/journeys'
import { beganBy, type Coverage, isNearUnread, OVERDUE_MS } from '../matching/coverage'
import { namesOf } from '../matching/evidence'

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

type Span = [from: number, to: number]

/** A role's name is hashed into stored keys, so it cannot change. */
const UNKNOWN_PEER = 'vague'

type Role =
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
  | 'before gap'
  | 'after gap'

const NEVER = Number.MAX_SAFE_INTEGER
const ALWAYS: Span = [-NEVER, NEVER]

/** The most by which one chain's clock may be ahead of another's. */
const SKEW_MS = 2 * 60_000

/**
 * This many rows are read regardless of time. A message whose id is rare is then found even if clocks differ by more,
 * or a block has no time.
 */
const AT_ANY_TIME = 4

/** The key is a hash. If two keys collide, more observations are loaded than needed, and the result is the same. */
function keyOf(role: Role, scope: string, name: string): number {
  return parseInt(hash('md5', `${role} ${scope} ${name}`).slice(0, 13), 16)
}

const channelOf = (from: ChainId | null, to: ChainId | null) => `${from} ${to}`
const timeOf = ({ time }: Sent | Executed) => time ?? 0

/**
 * Returns the execution that took the message from the queue. One that resumes a parked message is found by a link
 * instead.
 */
function queuedOf({ execution, parked }: LinkedHop): Executed | undefined {
  const queued = parked ?? execution
  return queued?.resumed ? undefined : queued
}

function hasUnknownPeer(side: Sent | Executed | undefined): boolean {
  if (side?.kind === 'sent') return side.to === null
  return side !== undefined && side.from === null && side.arrivals.length === 0
}

/** Returns a hop's rows, each with the id of the send or execution that it belongs to. */
export function sameIdRowsOf(hop: LinkedHop): [string, SameIdRow][] {
  const sameIdRows: [string, SameIdRow][] = []
  const add = (side: Sent | Executed, role: Role, scope: string, at: number, names = namesOf(side)) => {
    for (const name of names) sameIdRows.push([side.id, { key: keyOf(role, scope, name), at, relay: side.relayBlock }])
  }
  const { first, sent, isDoubtful, gapEnds } = hop
  for (const { role, to, topics } of gapEnds ?? []) add(first, role, to, timeOf(first), topics)
  if (first.transport === 'BRIDGE') return sameIdRows

  const execution = queuedOf(hop)
  const channel = channelOf(hop.from, hop.to)
  const isOpen = !sent || !execution || isDoubtful
  if (sent) {
    add(sent, 'sent', channel, execution && !isOpen ? timeOf(execution) : timeOf(sent) + OVERDUE_MS)
    if (isOpen) add(sent, 'open send', channel, timeOf(sent))
    if (execution && isDoubtful) add(sent, 'late', channel, timeOf(execution))
  }
  if (execution) {
    add(execution, 'executed', channel, timeOf(execution))
    if (isOpen) add(execution, 'open execution', channel, timeOf(execution))
  }
  for (const side of distinct([sent, execution])) if (hasUnknownPeer(side)) add(side, UNKNOWN_PEER, '', timeOf(side))
  return sameIdRows
}

/** Returns the searches that a hop needs whenever it is derived, whether or not it has changed. */
export function contextOf(hop: LinkedHop, coverage: Coverage): Probe[] {
  const time = timeOf(hop.first)
  const probes = (hop.gapEnds ?? []).flatMap(({ role, to, topics }) => {
    const isBefore = role === 'before gap'
    const times: Span = isBefore ? [time - SKEW_MS, time + LONGEST_GAP_MS] : [time - LONGEST_GAP_MS, time + SKEW_MS]
    return topics.map((topic) => ({ key: keyOf(isBefore ? 'after gap' : 'before gap', to, topic), times }))
  })
  return hop.first.transport !== 'BRIDGE' && (hasUnknownPeer(hop.sent) || hasUnknownPeer(queuedOf(hop)))
    ? [...probes, ...nearCandidatesOf(hop, coverage)]
    : probes
}

/** Returns the channels in which a side's partner may be. */
function channelsOf(side: Sent | Executed, hop: LinkedHop, coverage: Coverage): string[] {
  if (!hasUnknownPeer(side)) return [channelOf(hop.from, hop.to)]
  return [...coverage.keys()].map((chain) =>
    side.kind === 'sent' ? channelOf(side.chain, chain) : channelOf(chain, side.chain),
  )
}

function probesOf(role: Role, scopes: string[], names: string[], where: Omit<Probe, 'key'>): Probe[] {
  return scopes.flatMap((scope) => names.map((name) => ({ key: keyOf(role, scope, name), ...where })))
}

/**
 * Returns the searches for the sides that could replace a changed hop's partner within the usual time, or whose partner
 * it could replace.
 */
export function nearCandidatesOf(hop: LinkedHop, coverage: Coverage): Probe[] {
  const { first, sent } = hop
  if (first.transport === 'BRIDGE') return []
  const execution = queuedOf(hop)
  const start = timeOf(first)
  const end = timeOf(execution ?? first)
  const ranges = distinct([hop.from, hop.to]).map((chain) => coverage.get(chain))
  const needsAll =
    hop.isDoubtful ||
    hasUnknownPeer(sent) ||
    hasUnknownPeer(execution) ||
    ranges.some((range) => isNearUnread(range, start, 2 * OVERDUE_MS))

  const names = distinct([sent, execution]).flatMap(namesOf)
  const near: Span = [start - OVERDUE_MS - SKEW_MS, end + OVERDUE_MS + SKEW_MS]
  const probes = [
    ...probesOf(UNKNOWN_PEER, [''], distinct(names), { times: near }),
    ...probesOf('late', [channelOf(hop.from, hop.to)], distinct(names), {
      times: [start - SKEW_MS, NEVER],
      relays: upTo(execution ?? first),
    }),
  ]
  if (sent) {
    // A send that was paired late affects every execution with its id, up to its own execution.
    const last = execution && !needsAll ? end : Math.max(end, start + OVERDUE_MS)
    const where = { times: [start - SKEW_MS, last], relays: onwardFrom(sent) } satisfies Omit<Probe, 'key'>
    probes.push(...probesOf('executed', channelsOf(sent, hop, coverage), namesOf(sent), where))
  }
  if (execution) {
    const times: Span = [needsAll ? near[0] : end, end + OVERDUE_MS + SKEW_MS]
    const where = { times, relays: upTo(execution) }
    probes.push(...probesOf('sent', channelsOf(execution, hop, coverage), namesOf(execution), where))
  }
  return probes
}

/**
 * Returns the searches for a changed hop that is still unsettled. They find the open sides that it could be paired with
 * at any later time.
 */
export function lateCandidatesOf(hop: LinkedHop, coverage: Coverage): Probe[] {
  const { first, sent, isDoubtful } = hop
  if (first.transport === 'BRIDGE') return []
  const execution = queuedOf(hop)
  const destination = coverage.get(hop.to ?? '')
  const few = { times: ALWAYS, most: AT_ANY_TIME }
  const probes: Probe[] = []
  if (sent && (!execution || isDoubtful)) {
    const channels = channelsOf(sent, hop, coverage)
    probes.push(
      ...probesOf('open execution', channels, namesOf(sent), few),
      ...probesOf(UNKNOWN_PEER, [''], namesOf(sent), few),
    )
    const times: Span = [timeOf(sent) - SKEW_MS, NEVER]
    if (beganBy(destination, sent)) probes.push(...probesOf('open execution', channels, namesOf(sent), { times }))
  }
  // If other bytes than those of its send arrived, an older send may contest the execution.
  if (execution && (!sent || isDoubtful || (!hop.inbound && execution.arrivals.length > 0))) {
    const channels = channelsOf(execution, hop, coverage)
    const names = namesOf(execution)
    const times: Span = [(destination?.firstTime ?? 0) - OVERDUE_MS, timeOf(execution) + SKEW_MS]
    probes.push(...probesOf('open send', channels, names, few), ...probesOf(UNKNOWN_PEER, [''], names, few))
    probes.push(...probesOf('open send', channels, names, { times, relays: upTo(execution) }))
  }
  return probes
}

function onwardFrom({ relayBlock }: Sent | Executed): Span | undefined {
  return relayBlock === null ? undefined : [relayBlock, NEVER]
}

function upTo({ relayBlock }: Sent | Executed): Span | undefined {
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
