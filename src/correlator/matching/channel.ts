// Pairs the sends of one channel with its executions. No identifier is unique, so order does the rest.
import type { Executed, Sent } from '../../observations'
import { paidOthers } from '../../observations/same-id-messages'
import { beganBy, hasReached, type IndexedRange, isNearUnread, OVERDUE_MS } from './coverage'
import { couldBe, isPrompt, isSameMessage, precedes } from './evidence'

export interface Channel {
  /** Both in the order of their events. */
  sends: Sent[]
  executions: Executed[]
  origin: IndexedRange | undefined
  destination: IndexedRange | undefined
}

export type Pairs = Map<Executed, Sent>

export interface Pairing {
  pairs: Pairs
  /** The executions that may yet be paired, once more of the origin is indexed. */
  undecided: Executed[]
  /** Lists of sides that are not simply paired in their turn, and whose outcome depends on each other. */
  doubts: (Sent | Executed)[][]
}

/** A message has mostly run by then. */
const USUAL_FLIGHT_MS = 60_000

export function pairChannel(channel: Channel): Pairing {
  const { sends, executions, destination } = channel
  const watched = sends.filter((sent) => beganBy(destination, sent))
  const pairing: Pairing = { pairs: inQueueOrder(watched, executions, isPrompt), undecided: [], doubts: [] }
  const prompt = pairing.pairs.size
  pairDoubtful(channel, pairing)
  if (pairing.pairs.size > prompt) reorder(channel, pairing)
  settleContests(channel, pairing)
  holdNearUnread(channel, pairing)
  return pairing
}

/**
 * Just after blocks that have yet to be read, an execution may be that of a twin which was sent in them. That is
 * likely enough within a usual flight, or where there are more executions than sends.
 */
function holdNearUnread({ executions, origin, destination }: Channel, { pairs, doubts }: Pairing): void {
  const isNear = ({ time }: Sent, ms?: number) => isNearUnread(origin, time, ms) || isNearUnread(destination, time, ms)
  const near = [...pairs].filter(([, sent]) => isNear(sent))
  const spare = near.length > 0 ? executions.filter((execution) => !pairs.has(execution)) : []
  for (const [execution, sent] of near) {
    const rival = spare.find((other) => couldBe(sent, other) && isPrompt(sent, other))
    if (!rival && !isNear(sent, USUAL_FLIGHT_MS)) continue
    pairs.delete(execution)
    doubts.push(rival ? [sent, execution, rival] : [sent, execution])
  }
}

/** A late message was paired last, but it left the queue before those behind it. */
function reorder({ sends, executions }: Channel, pairing: Pairing): void {
  const { pairs } = pairing
  const chosen = new Set(pairs.values())
  const reordered = inQueueOrder(
    sends.filter((sent) => chosen.has(sent)),
    executions.filter((execution) => pairs.has(execution)),
    () => true,
  )
  if (reordered.size !== pairs.size) return
  pairing.doubts.push([...reordered].filter(([execution, sent]) => pairs.get(execution) !== sent).flat())
  pairing.pairs = reordered
}

/**
 * An execution is contested if its send's bytes were not seen arriving, while those of another send under the same id
 * were, and that one has no execution. Either the first was held up, and the second will run soon, or the first was
 * lost. Until the second is overdue, the execution is neither's.
 */
function settleContests({ sends, destination }: Channel, { pairs, doubts }: Pairing): void {
  const paired = new Set(pairs.values())
  const waiting = sends.filter((sent) => !paired.has(sent))
  if (waiting.length === 0) return
  for (const [execution, sent] of [...pairs]) {
    const hasArrived = (candidate: Sent) => execution.arrivals.some((inbound) => isSameMessage(candidate, inbound))
    const rival = hasArrived(sent) ? undefined : waiting.find((other) => hasArrived(other) && couldBe(other, execution))
    if (!rival) continue
    waiting.splice(waiting.indexOf(rival), 1)
    doubts.push([execution, sent, rival])
    if (hasReached(destination, (rival.time ?? 0) + OVERDUE_MS) || destination?.finished) pairs.set(execution, rival)
    else pairs.delete(execution)
  }
}

function inQueueOrder(
  sends: Sent[],
  executions: Executed[],
  isInTime: (sent: Sent, execution: Executed) => boolean,
): Pairs {
  const pairs: Pairs = new Map()
  const latestFirst = sends.toReversed()
  let queue: Sent[] = []
  for (const execution of executions) {
    queue.push(...takeSentBefore(latestFirst, execution))
    queue = queue.filter((sent) => isInTime(sent, execution))
    const sent = bestOf(queue, execution)
    if (!sent) continue
    pairs.set(execution, sent)
    queue.splice(queue.indexOf(sent), 1)
  }
  return pairs
}

/** Takes the sends that precede an execution off the end of the list, oldest first. */
function takeSentBefore(latestFirst: Sent[], execution: Executed): Sent[] {
  const firstLater = latestFirst.findLastIndex((sent) => !precedes(sent, execution))
  return latestFirst.splice(firstLater + 1).reverse()
}

function bestOf(sends: Sent[], execution: Executed): Sent | undefined {
  const fits = (sent: Sent) => couldBe(sent, execution)
  return sends.find((sent) => fits(sent) && !paidOthers(sent, execution)) ?? sends.find(fits)
}

/**
 * A send is doubtful if it is overdue, or older than the destination's index: it may have been lost, or have run
 * unseen. It gets an execution only when no better send can turn up.
 */
function pairDoubtful(
  { sends, executions, origin, destination }: Channel,
  { pairs, undecided, doubts }: Pairing,
): void {
  const paired = new Set(pairs.values())
  const latestFirst = sends.filter((sent) => !paired.has(sent)).reverse()
  for (const execution of executions.filter((candidate) => !pairs.has(candidate)).reverse()) {
    const isLateButOwn = (sent: Sent) =>
      // Where the origin's index ends first, only a topic tells a late message from an unseen twin.
      beganBy(destination, sent) && (hasReached(origin, execution.time) || !origin?.finished || sent.topic !== null)
    const sent = bestOf(
      latestFirst.filter((candidate) => isPrompt(candidate, execution) || isLateButOwn(candidate)),
      execution,
    )
    if (!sent) continue
    doubts.push([execution, sent])
    if (hasReached(origin, execution.time) || origin?.finished) {
      pairs.set(execution, sent)
      latestFirst.splice(latestFirst.indexOf(sent), 1)
    } else undecided.push(execution)
  }
}
