// Pairs the sends of one channel with its executions. No identifier is unique, so order does the rest.
import type { Executed, Sent } from '../../observations'
import { beganBy, type Extent, hasReached, OVERDUE_MS } from './coverage'
import { couldBe, isPrompt, isSameMessage, paidOthers, precedes } from './evidence'

export interface Channel {
  /** Both in the order of their events. */
  sends: Sent[]
  runs: Executed[]
  origin: Extent | undefined
  destination: Extent | undefined
}

export type Pairs = Map<Executed, Sent>

/** `undecided` are the executions that may yet be paired, once more of the origin is indexed. */
export function pairChannel(channel: Channel): { pairs: Pairs; undecided: Executed[] } {
  const { sends, runs, destination } = channel
  const watched = sends.filter((sent) => beganBy(destination, sent))
  const pairs = inQueueOrder(watched, runs, isPrompt)
  const prompt = pairs.size
  const undecided = pairDoubtful(channel, pairs)
  return { pairs: settleContests(channel, pairs.size === prompt ? pairs : reorder(channel, pairs)), undecided }
}

/** A late message was paired last, but it left the queue before those behind it. */
function reorder({ sends, runs }: Channel, pairs: Pairs): Pairs {
  const chosen = new Set(pairs.values())
  const reordered = inQueueOrder(
    sends.filter((sent) => chosen.has(sent)),
    runs.filter((run) => pairs.has(run)),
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
  for (const [run, sent] of waiting.length > 0 ? [...pairs] : []) {
    const hasArrived = (candidate: Sent) => run.arrivals.some((arrival) => isSameMessage(candidate, arrival))
    const rival = hasArrived(sent) ? undefined : waiting.find((other) => hasArrived(other) && couldBe(other, run))
    if (!rival) continue
    waiting.splice(waiting.indexOf(rival), 1)
    if (hasReached(destination, (rival.time ?? 0) + OVERDUE_MS) || destination?.finished) pairs.set(run, rival)
    else pairs.delete(run)
  }
  return pairs
}

function inQueueOrder(sends: Sent[], runs: Executed[], isInTime: (sent: Sent, run: Executed) => boolean): Pairs {
  const pairs: Pairs = new Map()
  const unsent = sends.toReversed()
  let queue: Sent[] = []
  for (const run of runs) {
    for (let next = unsent.at(-1); next && precedes(next, run); next = unsent.at(-1)) queue.push(...unsent.splice(-1))
    queue = queue.filter((sent) => isInTime(sent, run))
    const sent = bestOf(queue, run)
    if (!sent) continue
    pairs.set(run, sent)
    queue.splice(queue.indexOf(sent), 1)
  }
  return pairs
}

function bestOf(sends: Sent[], run: Executed): Sent | undefined {
  const candidates = sends.filter((sent) => couldBe(sent, run))
  return candidates.find((sent) => !paidOthers(sent, run)) ?? candidates[0]
}

/**
 * A send is doubtful if it is overdue, or older than the destination's index: it may have been lost, or have run
 * unseen. It gets an execution only when no better send can turn up.
 */
function pairDoubtful({ sends, runs, origin, destination }: Channel, pairs: Pairs): Executed[] {
  const paired = new Set(pairs.values())
  const latestFirst = sends.filter((sent) => !paired.has(sent)).reverse()
  const undecided: Executed[] = []
  for (const run of runs.filter((candidate) => !pairs.has(candidate)).reverse()) {
    const isLateButOwn = (sent: Sent) =>
      // Where the origin's index ends first, only a topic tells a late message from an unseen twin.
      beganBy(destination, sent) && (hasReached(origin, run.time) || !origin?.finished || sent.topic !== null)
    const sent = bestOf(
      latestFirst.filter((candidate) => isPrompt(candidate, run) || isLateButOwn(candidate)),
      run,
    )
    if (!sent) continue
    if (hasReached(origin, run.time) || origin?.finished) {
      pairs.set(run, sent)
      latestFirst.splice(latestFirst.indexOf(sent), 1)
    } else undecided.push(run)
  }
  return undecided
}
