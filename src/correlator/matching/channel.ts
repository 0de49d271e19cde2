// Pairs the sends of one channel with its executions. No identifier is unique, so the order of the queue decides
// between equal ones.
import type { Executed, Sent } from '../../observations'
import { paidOthers } from '../../observations/same-id-messages'
import { beganBy, hasReached, type IndexedRange, isNearUnread, OVERDUE_MS } from './coverage'
import { couldBe, isPrompt, isSameMessage, precedes } from './evidence'

export interface Channel {
  /** The sends and the executions are each in the order of their events. */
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
  /**
   * Groups of sends and executions that were not simply paired in queue order, and whose pairings depend on each other.
   */
  doubts: (Sent | Executed)[][]
}

/** Most messages have run within this time after they were sent. */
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
 * Withholds the pairs that lie just after blocks which have not been read yet. Such an execution may belong to a
 * message with the same id that was sent in those blocks. That is likely within a usual flight time, and wherever there
 * are more executions than sends.
 */
function holdNearUnread({ executions, origin, destination }: Channel, { pairs, doubts }: Pairing): void {
  const isNear = ({ time }: Sent, ms?: number) => isNearUnread(origin, time, ms) || isNearUnread(destination, time, ms)
  const near = [...pairs].filter(([, sent]) => isNear(sent))
  const spare = near.length > 0 ? executions.filter((execution) => !pairs.has(execution)) : []
  for (const [execution, sent] of near) {
    const alternative = spare.find((other) => couldBe(sent, other) && isPrompt(sent, other))
    if (!alternative && !isNear(sent, USUAL_FLIGHT_MS)) continue
    pairs.delete(execution)
    doubts.push(alternative ? [sent, execution, alternative] : [sent, execution])
  }
}

/** Restores queue order. A late message is paired last, but it left the queue before the messages behind it. */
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
 * An execution is contested if its send's bytes were not seen to arrive, while those of another send with the same id
 * were, and that other send has no execution. Either the first message was delayed and the second will run soon, or the
 * first was lost. The execution belongs to neither until the second is overdue.
 */
function settleContests({ sends, destination }: Channel, { pairs, doubts }: Pairing): void {
  const paired = new Set(pairs.values())
  const waiting = sends.filter((sent) => !paired.has(sent))
  if (waiting.length === 0) return
  for (const [execution, sent] of [...pairs]) {
    const hasArrived = (candidate: Sent) => execution.arrivals.some((inbound) => isSameMessage(candidate, inbound))
    const alternative = hasArrived(sent)
      ? undefined
      : waiting.find((other) => hasArrived(other) && couldBe(other, execution))
    if (!alternative) continue
    waiting.splice(waiting.indexOf(alternative), 1)
    doubts.push([execution, sent, alternative])
    if (hasReached(destination, (alternative.time ?? 0) + OVERDUE_MS) || destination?.finished) {
      pairs.set(execution, alternative)
    } else pairs.delete(execution)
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
 * A send is doubtful if it is overdue, or older than the destination's index. It may have been lost, or have run
 * unseen. It gets an execution only once no better send can appear.
 */
function pairDoubtful(
  { sends, executions, origin, destination }: Channel,
  { pairs, undecided, doubts }: Pairing,
): void {
  const paired = new Set(pairs.values())
  const latestFirst = sends.filter((sent) => !paired.has(sent)).reverse()
  for (const execution of executions.filter((candidate) => !pairs.has(candidate)).reverse()) {
    const isLateButOwn = (sent: Sent) =>
      // If the origin's index ends first, only a topic can distinguish a late message from an identical one whose send
      // was not seen.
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
