// Which messages under one hash or topic can affect each other. Each side of a hop is filed by its channel, its name
// and its time, and a side that is new or has a new partner looks only where a rival for it could be. Pure.
//
// Pairing takes executions in order, and each takes the best send in the queue. Leaving out a pair, or a side that
// nothing took, changes no other pair. So a part of a channel can be paired alone, as long as each side whose partner
// changed has then seen its rivals. What is not paired in that way is tied together, and always derived together.
import { hash } from 'node:crypto'
import type { Executed, Sent } from '../../observations'
import { distinct, groupBy } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import { LONGEST_GAP_MS } from '../journeys/gaps'
import type { LinkedHop } from '../journeys/journeys'
import { beganBy, type Coverage, isNearUnread, OVERDUE_MS } from '../matching/coverage'
import { namesOf } from '../matching/evidence'

/** A row of `correlator.twin`. */
export interface Place {
  key: number
  at: number
  relay: number | null
}

/** The rows under a key, within these times and relay blocks. */
export interface Probe {
  key: number
  times: Span
  relays?: Span
  most?: number
}

type Span = [from: number, to: number]

type Role =
  /** Every send, at the time until which an execution could take it. */
  | 'sent'
  /** Every execution, at its time. */
  | 'executed'
  /** A send or an execution that no prompt partner has settled, and that may be paired however late. */
  | 'open send'
  | 'open execution'
  /** A hop that was paired out of turn, at its end. Whatever is sent meanwhile moves up in the queue with it. */
  | 'late'
  /** A side that doesn't name the other end, which its twins then decide. */
  | 'vague'
  /** The two ends of a stretch through chains that were not seen. */
  | 'before gap'
  | 'after gap'

const NEVER = Number.MAX_SAFE_INTEGER
const ALWAYS: Span = [-NEVER, NEVER]

/** How far one chain's clock may be ahead of another's. */
const SKEW_MS = 2 * 60_000

/** Where clocks differ by more, or a block has no time, a message with few twins is still found among these. */
const AT_ANY_TIME = 4

/** Two keys that come out the same only bring in more than is needed. */
function keyOf(role: Role, scope: string, name: string): number {
  return parseInt(hash('md5', `${role} ${scope} ${name}`).slice(0, 13), 16)
}

const channelOf = (from: ChainId | null, to: ChainId | null) => `${from} ${to}`
const timeOf = ({ time }: Sent | Executed) => time ?? 0

/** The execution that took it from the queue. One that resumes a parked message is tied to it by name. */
function queuedOf({ execution, parked }: LinkedHop): Executed | undefined {
  const queued = parked ?? execution
  return queued?.resumed ? undefined : queued
}

function isVague(side: Sent | Executed | undefined): boolean {
  if (side?.kind === 'sent') return side.to === null
  return side !== undefined && side.from === null && side.arrivals.length === 0
}

/** By the id of each side. */
export function placesOf(hop: LinkedHop): [string, Place][] {
  const places: [string, Place][] = []
  const file = (side: Sent | Executed, role: Role, scope: string, at: number, names = namesOf(side)) => {
    for (const name of names) places.push([side.id, { key: keyOf(role, scope, name), at, relay: side.relayBlock }])
  }
  const { first, sent, isDoubtful, gapEnds } = hop
  for (const { role, to, topics } of gapEnds ?? []) file(first, role, to, timeOf(first), topics)
  if (first.transport === 'BRIDGE') return places

  const execution = queuedOf(hop)
  const channel = channelOf(hop.from, hop.to)
  const isOpen = !sent || !execution || isDoubtful
  if (sent) {
    file(sent, 'sent', channel, execution && !isOpen ? timeOf(execution) : timeOf(sent) + OVERDUE_MS)
    if (isOpen) file(sent, 'open send', channel, timeOf(sent))
    if (execution && isDoubtful) file(sent, 'late', channel, timeOf(execution))
  }
  if (execution) {
    file(execution, 'executed', channel, timeOf(execution))
    if (isOpen) file(execution, 'open execution', channel, timeOf(execution))
  }
  for (const side of distinct([sent, execution])) if (isVague(side)) file(side, 'vague', '', timeOf(side))
  return places
}

/** What a hop needs beside it whenever it is derived, changed or not. */
export function contextOf(hop: LinkedHop, coverage: Coverage): Probe[] {
  const time = timeOf(hop.first)
  const probes = (hop.gapEnds ?? []).flatMap(({ role, to, topics }) => {
    const isBefore = role === 'before gap'
    const times: Span = isBefore ? [time - SKEW_MS, time + LONGEST_GAP_MS] : [time - LONGEST_GAP_MS, time + SKEW_MS]
    return topics.map((topic) => ({ key: keyOf(isBefore ? 'after gap' : 'before gap', to, topic), times }))
  })
  return hop.first.transport !== 'BRIDGE' && (isVague(hop.sent) || isVague(queuedOf(hop)))
    ? [...probes, ...rivalsOf(hop, coverage)]
    : probes
}

/** The channels in which a side's partner may be. */
function channelsOf(side: Sent | Executed, hop: LinkedHop, coverage: Coverage): string[] {
  if (!isVague(side)) return [channelOf(hop.from, hop.to)]
  return [...coverage.keys()].map((chain) =>
    side.kind === 'sent' ? channelOf(side.chain, chain) : channelOf(chain, side.chain),
  )
}

function probesOf(role: Role, scopes: string[], names: string[], where: Omit<Probe, 'key'>): Probe[] {
  return scopes.flatMap((scope) => names.map((name) => ({ key: keyOf(role, scope, name), ...where })))
}

/** Those that could take a changed hop's place within the usual time, or that its coming could change. */
export function rivalsOf(hop: LinkedHop, coverage: Coverage): Probe[] {
  const { first, sent } = hop
  if (first.transport === 'BRIDGE') return []
  const execution = queuedOf(hop)
  const start = timeOf(first)
  const end = timeOf(execution ?? first)
  const ranges = distinct([hop.from, hop.to]).map((chain) => coverage.get(chain))
  const needsAll =
    hop.isDoubtful ||
    isVague(sent) ||
    isVague(execution) ||
    ranges.some((range) => isNearUnread(range, start, 2 * OVERDUE_MS))

  const names = distinct([sent, execution]).flatMap(namesOf)
  const near: Span = [start - OVERDUE_MS - SKEW_MS, end + OVERDUE_MS + SKEW_MS]
  const probes = [
    ...probesOf('vague', [''], distinct(names), { times: near }),
    ...probesOf('late', [channelOf(hop.from, hop.to)], distinct(names), {
      times: [start - SKEW_MS, NEVER],
      relays: upTo(execution ?? first),
    }),
  ]
  if (sent) {
    // A send that was paired late moves every twin up to its execution.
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

/** For a changed hop that its rivals have left unsettled: the open sides that it could be paired with, however late. */
export function lateRivalsOf(hop: LinkedHop, coverage: Coverage): Probe[] {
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
      ...probesOf('vague', [''], namesOf(sent), few),
    )
    const times: Span = [timeOf(sent) - SKEW_MS, NEVER]
    if (beganBy(destination, sent)) probes.push(...probesOf('open execution', channels, namesOf(sent), { times }))
  }
  // Where other bytes than its send's came in, an older send may contest it.
  if (execution && (!sent || isDoubtful || (!hop.inbound && execution.arrivals.length > 0))) {
    const channels = channelsOf(execution, hop, coverage)
    const names = namesOf(execution)
    const times: Span = [(destination?.firstTime ?? 0) - OVERDUE_MS, timeOf(execution) + SKEW_MS]
    probes.push(...probesOf('open send', channels, names, few), ...probesOf('vague', [''], names, few))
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

/** A batch of twins would read the same rows once for each. */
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
