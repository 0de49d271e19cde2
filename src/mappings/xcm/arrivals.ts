// Gives each execution of a block the inbound message that it ran. An execution stores one message at most, so the
// stored size of a block grows with the number of its messages, even if they all share a topic.
import type { Executed, InboundMessage } from '../../observations'
import { paidOthers, SameIdMessages } from '../../observations/same-id-messages'
import { groupBy, indexBy, memoized } from '../../support/collections'
import { type Funds, readFunds } from '../../xcm/assets'
import { transportBetween } from '../../xcm/chain'
import { instructionsOf, mentions } from '../../xcm/instructions'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent, type QueuedMessage, unreadable } from '../block/facts'
import type { MessageResult } from './outcomes'

/** The recent inbound messages that have the id which an execution reports. */
export interface Candidates {
  messages: SameIdMessages
  /** How many messages arrived with this id, identical ones included. */
  count: number
  /** Whether the execution may have made a remote call, to judge by all of these messages. */
  mayCall: boolean
  /** Whether it may have moved funds from one account to another. */
  mayTransfer: boolean
}

interface Waiting {
  execution: Executed
  candidates: Candidates
  trapped: Funds[]
}

/** The recent inbound messages of one block. Call `add` for each execution in order, and then `pair` once. */
export class Arrivals {
  private readonly inbound: QueuedMessage[]
  private readonly byName: Map<string | null, QueuedMessage[]>
  private readonly fromThisBlock: Set<QueuedMessage>
  private readonly candidates = new Map<string, Candidates>()
  private readonly waiting: Waiting[] = []

  constructor(private readonly facts: BlockFacts) {
    this.inbound = [...facts.inboundBefore, ...facts.inboundNow]
    this.byName = indexBy(this.inbound, ({ hash, topic }) => [hash, topic])
    this.fromThisBlock = new Set(facts.inboundNow)
  }

  candidatesOf({ from, transport, reportedId, hash }: MessageResult, { phase }: ChainEvent): Candidates {
    // Inherents run after initialization, so a message that this block brings cannot have run in that phase.
    const isEarly = phase === 'Initialization'
    return memoized(this.candidates, `${from} ${transport} ${reportedId} ${hash} ${isEarly}`, () => {
      const found = (this.byName.get(hash ?? reportedId) ?? [])
        .filter((message) => (from ? message.from === from : transportBetween(message.from, message.to) === transport))
        .filter((message) => message.hash === (hash ?? message.hash) && !(isEarly && this.fromThisBlock.has(message)))
      for (const message of found) if (!message.isWhole) this.facts.fault(unreadable(message.hash))
      return describeCandidates(found, this.facts)
    })
  }

  /** `events` are those of the execution. */
  add(execution: Executed, candidates: Candidates, events: ChainEvent[]): void {
    const traps = events.filter((event) => isXcmEvent(event, 'AssetsTrapped'))
    const trapped = traps.flatMap((event) => readFunds(argOf(event, 'assets', 2), execution.chain))
    this.waiting.push({ execution, candidates, trapped })
  }

  /** Sets `arrivals` on each execution whose message can be told: first by what it paid, and then by queue order. */
  pair(): void {
    for (const [candidates, sameId] of groupBy(this.waiting, (each) => each.candidates)) {
      // With more executions than arrivals, some of them ran messages that came before the blocks that were read.
      const hasOlderMessages = sameId.length > candidates.count
      for (const { execution, trapped } of sameId) {
        const message = candidates.messages.ranBy(execution, trapped)
        if (message && !(hasOlderMessages && paidOthers(message, execution))) execution.arrivals = [message]
      }
    }
    const queues = groupBy(this.inbound, ({ from }): string | null => from)
    for (const [from, executions] of groupBy(this.waiting, ({ execution }) => execution.from)) {
      pairInQueueOrder(executions, queues.get(from) ?? [])
    }
  }
}

function describeCandidates(found: QueuedMessage[], { chain }: BlockFacts): Candidates {
  const messages = found.map(({ to: _to, isWhole: _isWhole, ...message }): InboundMessage => message)
  const programs = messages.flatMap(({ program }) => (program ? [program] : []))
  const isUnknown = messages.length === 0 || programs.length < messages.length
  return {
    messages: new SameIdMessages(messages, chain),
    count: messages.length,
    mayCall: isUnknown || programs.some((program) => instructionsOf(program, 'transact').length > 0),
    mayTransfer: isUnknown || programs.some((program) => mentions(program, 'transfer', 'transact', 'forward')),
  }
}

/**
 * A chain runs one sender's messages in the order in which they came. An execution whose message is known, and came
 * only once, therefore fixes a position in the queue. The executions next to it ran the messages next to that position.
 */
function pairInQueueOrder(executions: Waiting[], queue: QueuedMessage[]): void {
  const positions = groupBy(queue.keys(), (position) => queue[position]?.hash)
  let open: Waiting[] = []
  let start = 0
  for (const each of executions) {
    const [position = -1, second] = positions.get(each.execution.arrivals[0]?.hash) ?? []
    if (position < start || second !== undefined) {
      open.push(each)
      continue
    }
    // At the front of the queue, there may also be messages that ran in earlier blocks.
    pairOneToOne(open, queue.slice(start === 0 ? Math.max(position - open.length, 0) : start, position))
    open = []
    start = position + 1
  }
  // At the back, there may be messages that have not run yet.
  pairOneToOne(open, start === 0 ? queue : queue.slice(start, start + open.length))
}

/** Pairs the two lists in order, unless their lengths differ or an execution contradicts its message. */
function pairOneToOne(executions: Waiting[], queued: QueuedMessage[]): void {
  if (executions.length !== queued.length) return
  const pairs: [Executed, InboundMessage][] = []
  for (const [at, { execution, candidates }] of executions.entries()) {
    const message = candidates.messages.byHash.get(queued[at]?.hash ?? '')
    if (!message || message !== (execution.arrivals[0] ?? message)) return
    pairs.push([execution, message])
  }
  for (const [execution, message] of pairs) execution.arrivals = [message]
}
