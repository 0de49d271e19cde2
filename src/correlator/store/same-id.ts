// Decides which messages with the same hash or topic can affect each other. This file is pure. Each side of a hop is
// indexed by its channel, its id and its time. A side that is new, or has a new partner, searches only the times at
// which another candidate could be. That is enough because pairing takes the executions in order, and each takes the
// best send in the queue. Leaving out a pair, or a side that nothing took, therefore changes no other pair. Sides that
// are not paired in that way are linked, and always derived together.
import type { Executed, Sent } from '../../observations'
import { distinct } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import type { LinkedHop } from '../journeys/journeys'
import { beganBy, type Coverage, isNearUnread, OVERDUE_MS } from '../matching/coverage'
import { namesOf } from '../matching/evidence'
import { gapContextOf, gapRowsOf } from './gap-ends'
import {
  ALWAYS,
  keyOf,
  NEVER,
  onwardFrom,
  type Probe,
  probesOf,
  type Role,
  type SameIdRow,
  SKEW_MS,
  type Span,
  timeOf,
  UNKNOWN_PEER,
  upTo,
} from './probes'

/**
 * This many rows are read regardless of time. A message whose id is rare is then found even if clocks differ by more,
 * or a block has no time.
 */
const AT_ANY_TIME = 4

const channelOf = (from: ChainId | null, to: ChainId | null) => `${from} ${to}`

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
  const add = (side: Sent | Executed, role: Role, scope: string, at: number) => {
    for (const name of namesOf(side)) {
      sameIdRows.push([side.id, { key: keyOf(role, scope, name), at, relay: side.relayBlock }])
    }
  }
  const { first, sent, isDoubtful } = hop
  for (const row of gapRowsOf(hop)) sameIdRows.push([first.id, row])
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
  const probes = gapContextOf(hop)
  const needsNear = hop.first.transport !== 'BRIDGE' && (hasUnknownPeer(hop.sent) || hasUnknownPeer(queuedOf(hop)))
  return needsNear ? [...probes, ...nearCandidatesOf(hop, coverage)] : probes
}

/** Returns the channels in which a side's partner may be. */
function channelsOf(side: Sent | Executed, hop: LinkedHop, coverage: Coverage): string[] {
  if (!hasUnknownPeer(side)) return [channelOf(hop.from, hop.to)]
  return [...coverage.keys()].map((chain) =>
    side.kind === 'sent' ? channelOf(side.chain, chain) : channelOf(chain, side.chain),
  )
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
