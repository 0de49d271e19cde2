// Joins the two sides of each message, which are its send and its execution.
import type { Executed, InboundMessage, LaneNonce, Position, Receipt, Sent } from '../../observations'
import { paidOthers, SameIdMessages } from '../../observations/same-id-messages'
import { distinct, groupBy, indexBy, theOnly } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import type { InstructionOf } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { pairChannel } from './channel'
import type { Coverage, Wait } from './coverage'
import { couldBe, isPrompt, isSameMessage, matchKeyOf, namesOf } from './evidence'

/** One message, of which the send, the execution or both were seen. */
export interface Hop {
  /** The earlier of the sides that were seen. */
  first: Sent | Executed
  /** Each end is null if neither side names it. */
  from: ChainId | null
  to: ChainId | null
  sent?: Sent
  /** The latest execution. If a parked message is run by hand, that execution replaces the one that parked it. */
  execution?: Executed
  /** The execution that parked the message. It is set once a later execution has replaced it. */
  parked?: Executed
  /** True if one of the sides was not simply paired in queue order. */
  isDoubtful?: boolean
  /** The message as the destination received it. */
  inbound?: InboundMessage
  /**
   * On a bridge, the message's lane and nonce. `exported` is the instruction that put it on the bridge, if that is
   * known.
   */
  crossing?: LaneNonce
  exported?: InstructionOf<'export'>
  /** The receipt that proves the execution, if the execution itself was not observed. */
  receipt?: Receipt
}

/**
 * Returns the message's program. The inbound message is preferred, because a send may have only the incomplete program
 * from an event.
 */
export function programOf({ sent, inbound, exported }: Hop): Program | null {
  return inbound?.program ?? exported?.program ?? sent?.program ?? null
}

/** Returns the send, or what a relayer proved about it. */
export function departureOf({ sent, execution }: Hop): Pick<Position, 'block' | 'time'> | undefined {
  return sent ?? execution?.provenSend
}

export function observationsOf({ sent, execution, receipt }: Hop): Position[] {
  return distinct([sent, receipt ?? execution])
}

/** `sends` and `executions` must each be in the order of their events. */
export function hopsOf(sends: Sent[], executions: Executed[], coverage: Coverage) {
  const queued = executions.filter(({ resumed }) => !resumed)
  const { fromOf, toOf, ties } = endsOf(sends, queued)
  const executionsByChannel = groupBy(queued, (execution) => `${fromOf(execution)} ${execution.chain}`)

  const executionOf = new Map<Sent, Executed>()
  const waits: Wait[] = []
  const doubtful = new Set<Sent | Executed | undefined>()
  for (const [name, own] of groupBy(sends, (sent) => `${sent.chain} ${toOf(sent)}`)) {
    const [from = '', to = ''] = name.split(' ')
    const ends = { origin: coverage.get(from), destination: coverage.get(to) }
    const { pairs, undecided, doubts } = pairChannel({
      sends: own,
      executions: executionsByChannel.get(name) ?? [],
      ...ends,
    })
    for (const [execution, sent] of pairs) executionOf.set(sent, execution)
    for (const side of doubts.flat()) doubtful.add(side)
    for (const sides of doubts) ties.push(sides.map(({ id }) => id))
    waits.push(...undecided.map(({ id, time }): Wait => ({ observation: id, chain: from, kind: 'time', due: time })))
  }

  const paired = new Set(executionOf.values())
  const unsent = (execution: Executed): Hop => ({
    first: execution,
    from: fromOf(execution),
    to: execution.chain,
    execution,
    inbound: new SameIdMessages(execution.arrivals, execution.chain).ranBy(execution),
  })
  const hops = [
    ...sends.map((sent): Hop => {
      const execution = executionOf.get(sent)
      const inbound = execution?.arrivals.find((candidate) => isSameMessage(sent, candidate))
      return { first: sent, from: sent.chain, to: toOf(sent), sent, execution, inbound }
    }),
    ...queued.filter((execution) => !paired.has(execution)).map(unsent),
  ]
  for (const hop of hops) hop.isDoubtful = doubtful.has(hop.sent) || doubtful.has(hop.execution)
  for (const execution of executions.filter(({ resumed }) => resumed)) {
    const hop = parkedHopOf(execution, hops)
    if (hop) {
      hop.parked ??= hop.execution
      hop.execution = execution
    } else hops.push(unsent(execution))
  }
  return { hops, waits, ties }
}

/**
 * The events of old runtimes do not name the other end of a channel. It is taken from the other side, but only if one
 * chain fits.
 */
function endsOf(sends: Sent[], executions: Executed[]) {
  const sendsNamed = indexBy(sends, namesOf)
  const executionsNamed = indexBy(executions, namesOf)
  const statedFrom = (execution: Executed) => execution.from ?? theOnly(execution.arrivals.map(({ from }) => from))
  const fits = (sent: Sent, execution: Executed) =>
    (sent.to ?? execution.chain) === execution.chain &&
    (statedFrom(execution) ?? sent.chain) === sent.chain &&
    couldBe(sent, execution)

  const ties: string[][] = []
  function theOnlyChain(side: Sent | Executed, sameId: (Sent | Executed)[]): ChainId | null {
    ties.push([side, ...sameId].map(({ id }) => id))
    return theOnly(sameId.map(({ chain }) => chain)) ?? null
  }
  function fromOf(execution: Executed): ChainId | null {
    if (execution.from || execution.arrivals.length > 0) return statedFrom(execution) ?? null
    const named = namesOf(execution).flatMap((name) => sendsNamed.get(name) ?? [])
    return theOnlyChain(
      execution,
      named.filter((sent) => fits(sent, execution) && isPrompt(sent, execution)),
    )
  }
  function toOf(sent: Sent): ChainId | null {
    if (sent.to) return sent.to
    const named = namesOf(sent).flatMap((name) => executionsNamed.get(name) ?? [])
    return theOnlyChain(
      sent,
      named.filter((execution) => fits(sent, execution) && isPrompt(sent, execution)),
    )
  }
  return { fromOf, toOf, ties }
}

function parkedHopOf(resumed: Executed, hops: Hop[]): Hop | undefined {
  const parked = hops.filter(({ from, sent, execution }) => {
    if (execution?.outcome !== 'parked' || execution.chain !== resumed.chain || execution.id > resumed.id) return false
    const isNamed = namesOf(execution).includes(resumed.reportedId) || (sent && matchKeyOf(sent, resumed))
    return isNamed && execution.transport === resumed.transport && (!from || !resumed.from || from === resumed.from)
  })
  return parked.find(({ sent }) => !sent || !paidOthers(sent, resumed)) ?? parked[0]
}
