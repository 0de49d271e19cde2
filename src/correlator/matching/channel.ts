// Pairs the sends of one channel with its executions. No identifier is unique, so order does the rest.
import type { Executed, Sent } from '../../observations'
import { beganBy, hasReached, type IndexedRange, OVERDUE_MS } from './coverage'
import { couldBe, isPrompt, isSameMessage, paidOthers, precedes } from './evidence'

export interface Channel {
  /** Both in the order of their events. */
  sends: Sent[]
  executions: Executed[]
  origin: IndexedRange | undefined
  destination: IndexedRange | undefined
}

export type Pairs = Map<Executed, Sent>

/** `undecided` are the executions that may yet be paired, once more of the origin is indexed. */
export function pairChannel(channel: Channel): { pairs: Pairs; undecided: Executed[] } {
  const { sends, executions, destination } = channel
  const watched = sends.filter((sent) => beganBy(destination, sent))
  const pairs = inQueueOrder(watched, executions, isPrompt)
  const prompt = pairs.size
  const undecided = pairDoubtful(channel, pairs)
  return { pairs: settleContests(channel, pairs.size === prompt ? pairs : reorder(channel, pairs)), undecided }
}

/** A late message was paired last, but it left the queue before those behind it. */
function reorder({ sends, executions }: Channel, pairs: Pairs): Pairs {
  const chosen = new Set(pairs.values())
  const reordered = inQueueOrder(
    sends.filter((sent) => chosen.has(sent)),
    executions.filter((execution) => pairs.has(execution)),
    () => true,
  )
  return reordered.size === pairs.size ? reordered : pairs
}

/**
 * An execution is contested if its send's bytes were not seen arriving, while those of another send under the same id
 * were, and that one has no execution. Either the first was held up, and the second will run soon, or the first was
 * lost. Until the second is overdue, the execution is neither's.
 */
function settleContests({ sends, destination }: Channel, pairs: Pairs): Pairs {
  const paired = new Set(pairs.values())
  const waiting = sends.filter((sent) => !paired.has(sent))
  if (waiting.length === 0) return pairs
  for (const [execution, sent] of [...pairs]) {
    const hasArrived = (candidate: Sent) => execution.arrivals.some((inbound) => isSameMessage(candidate, inbound))
    const rival = hasArrived(sent) ? undefined : waiting.find((other) => hasArrived(other) && couldBe(other, execution))
    if (!rival) continue
    waiting.splice(waiting.indexOf(rival), 1)
    if (hasReached(destination, (rival.time ?? 0) + OVERDUE_MS) || destination?.finished) pairs.set(execution, rival)
    else pairs.delete(execution)
  }
  return pairs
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
  const candidates = sends.filter((sent) => couldBe(sent, execution))
  return candidates.find((sent) => !paidOthers(sent, execution)) ?? candidates[0]
}

/**
 * A send is doubtful if it is overdue, or older than the destination's index: it may have been lost, or have run
 * unseen. It gets an execution only when no better send can turn up.
 */
function pairDoubtful({ sends, executions, origin, destination }: Channel, pairs: Pairs): Executed[] {
  const paired = new Set(pairs.values())
  const latestFirst = sends.filter((sent) => !paired.has(sent)).reverse()
  const undecided: Executed[] = []
  for (const execution of executions.filter((candidate) => !pairs.has(candidate)).reverse()) {
    const isLateButOwn = (sent: Sent) =>
      // Where the origin's index ends first, only a topic tells a late message from an unseen twin.
      beganBy(destination, sent) && (hasReached(origin, execution.time) || !origin?.finished || sent.topic !== null)
    const sent = bestOf(
      latestFirst.filter((candidate) => isPrompt(candidate, execution) || isLateButOwn(candidate)),
      execution,
    )
    if (!sent) continue
    if (hasReached(origin, execution.time) || origin?.finished) {
      pairs.set(execution, sent)
      latestFirst.splice(latestFirst.indexOf(sent), 1)
    } else undecided.push(execution)
  }
  return undecided
}
