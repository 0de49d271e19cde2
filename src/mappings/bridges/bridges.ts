// Reads a bridge hub's events about messages that leave or enter its network.
import {
  BRIDGE_EXECUTION,
  BRIDGE_SEND,
  type Commitment,
  type Executed,
  type LaneNonce,
  type Receipt,
  type Rejection,
  type Sent,
} from '../../observations'
import { theOnly } from '../../support/collections'
import { digitsOf, field, listOf } from '../../support/values'
import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../../xcm/chain'
import { forwardsOf } from '../../xcm/instructions'
import { chainOf } from '../../xcm/location'
import { V2_LANE } from '../../xcm/snowbridge'
import { hexOf, kindOf, payloadOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, isHashEvent, positionOf } from '../block/facts'
import { originCallOf } from '../calls/origin-call'
import type { CallScope, ExecutionEvents } from '../calls/scopes'
import { proofIn, provenSendOf } from './proofs'

const ACCEPTED = /^Bridge(\w+)Messages\.MessageAccepted$/
const RECEIVED = /^Bridge(\w+)Messages\.MessagesReceived$/
const QUEUED = /^EthereumOutboundQueue(V2)?\.MessageQueued$/
const COMMITTED = /^EthereumOutboundQueue(V2)?\.MessageAccepted$/
const REJECTED = /^EthereumOutboundQueueV2\.MessageRejected$/
const FROM_ETHEREUM = /^EthereumInboundQueue(V2)?\.MessageReceived$/
const CONFIRMED = /^EthereumOutboundQueueV2\.MessageDelivered$/

const UNREADABLE_PROOF = "has a log or an Ethereum header in a form that can't be read"

export function isExportEvent({ name }: ChainEvent): boolean {
  return ACCEPTED.test(name) || QUEUED.test(name)
}

export function isBridgeEvent(event: ChainEvent): boolean {
  return (
    isExportEvent(event) ||
    [RECEIVED, COMMITTED, REJECTED, FROM_ETHEREUM, CONFIRMED].some((name) => name.test(event.name))
  )
}

/**
 * The events don't say which Ethereum network they mean. Use the network that a message names, or else the one that the
 * bridge was built for.
 */
function ethereumOf({ chain }: BlockFacts, named: (ChainId | null)[]): ChainId {
  const usual = ['polkadot', 'kusama'].includes(networkOf(chain)) ? 'ethereum:1' : 'ethereum:11155111'
  return theOnly(named.filter((candidate) => candidate && isEthereum(candidate))) ?? usual
}

function farHubOf(event: ChainEvent, pattern: RegExp): ChainId {
  return bridgeHubOf(pattern.exec(event.name)?.[1]?.toLowerCase() ?? '')
}

/** The messages that an execution handed to a bridge. */
export function exportsIn({ scope, events, execution }: ExecutionEvents, facts: BlockFacts): Sent[] {
  const targets = execution?.arrivals.flatMap(({ program }) => forwardsOf(program ?? []).map(({ to }) => to)) ?? []
  return events.filter(isExportEvent).map((event): Sent => {
    const nonce = digitsOf(argOf(event, 'nonce', 1))
    const messageId = hexOf(argOf(event, 'id') ?? field(argOf(event, 'message'), 'id')) ?? null
    return {
      ...positionOf(facts, event.index),
      ...BRIDGE_SEND,
      program: null,
      charges: [],
      to: ACCEPTED.test(event.name) ? farHubOf(event, ACCEPTED) : ethereumOf(facts, targets),
      crossing: nonce ? { lane: hexOf(argOf(event, 'laneId', 0)) ?? null, nonce } : null,
      topic: messageId,
      messageId,
      parent: execution?.id ?? null,
      order: execution ? null : originCallOf(scope, undefined, [], facts),
    }
  })
}

/**
 * Returns the messages that a relayer brought. The hub forwards each message at once, and this function pairs the
 * message with that send.
 */
export function importsIn({ scope, events }: ExecutionEvents, sends: Sent[], facts: BlockFacts): Executed[] {
  const imports: Executed[] = []
  let passedOn: (Sent | undefined)[] = []
  for (const event of events) {
    if (isHashEvent(event)) passedOn.push(sends.find(({ eventIndex }) => eventIndex === event.index))
    if (!RECEIVED.test(event.name) && !FROM_ETHEREUM.test(event.name)) continue
    const brought = RECEIVED.test(event.name)
      ? fromFarHub(event, facts)
      : [fromEthereum(event, scope, passedOn.at(-1), facts)]
    const dispatched = brought.filter(({ outcome }) => outcome === 'complete')
    // Pair sends with messages only if their numbers are equal. Otherwise the order does not show which send belongs to
    // which message.
    if (dispatched.length === passedOn.length) {
      for (const [index, sent] of passedOn.entries()) {
        if (sent) Object.assign(sent, { parent: dispatched[index]?.id, order: null })
      }
    }
    imports.push(...brought)
    passedOn = []
  }
  return imports
}

function imported(event: ChainEvent, from: ChainId, crossing: LaneNonce, facts: BlockFacts): Executed {
  return {
    ...positionOf(facts, event.index),
    kind: 'executed',
    transport: 'BRIDGE',
    from,
    crossing,
    reportedId: '',
    hash: null,
    outcome: 'complete',
    ...BRIDGE_EXECUTION,
  }
}

function fromFarHub(event: ChainEvent, facts: BlockFacts): Executed[] {
  // Older runtimes report several lanes in one event.
  const received = [argOf(event, 'value') ?? event.args].flat().flatMap((lane: unknown) =>
    listOf(field(lane, 'receiveResults')).flatMap((entry) => {
      const crossing = { lane: hexOf(field(lane, 'lane')) ?? null, nonce: digitsOf(field(entry, 0)) ?? '' }
      // Any other result leaves the message in its lane, for a relayer to bring again.
      if (kindOf(field(entry, 1)) !== 'Dispatched') return []
      const result = kindOf(field(payloadOf(field(entry, 1)), 'dispatchLevelResult')) ?? 'Dispatched'
      const execution = imported(event, farHubOf(event, RECEIVED), crossing, facts)
      return [result === 'Dispatched' ? execution : { ...execution, outcome: 'failed' as const, error: result }]
    }),
  )
  return received.map((execution, index) =>
    index === 0 ? execution : { ...execution, id: `${execution.id}-${index}` },
  )
}

function fromEthereum(event: ChainEvent, { call }: CallScope, passedOn: Sent | undefined, facts: BlockFacts): Executed {
  const origins =
    passedOn?.program?.map((instruction) => (instruction.op === 'origin' ? chainOf(instruction.path) : null)) ?? []
  const lane = event.name.includes('V2') ? V2_LANE : (hexOf(argOf(event, 'channelId')) ?? null)
  const crossing = { lane, nonce: digitsOf(argOf(event, 'nonce')) ?? '' }
  const reportedId = hexOf(argOf(event, 'messageId')) ?? ''
  const execution = { ...imported(event, ethereumOf(facts, origins), crossing, facts), reportedId }
  const proof = proofIn(call)
  if (proof) return { ...execution, provenSend: provenSendOf(proof, lane === V2_LANE) }
  facts.fault(
    `the proof of Snowbridge's message ${crossing.nonce} ${UNREADABLE_PROOF}, so its time of sending is unknown`,
  )
  return execution
}

/** Snowbridge numbers a message when its own queue gets to it, which may be blocks after it was queued. */
export function commitmentsIn(events: ChainEvent[], facts: BlockFacts): Commitment[] {
  return events.flatMap((event): Commitment[] => {
    const messageId = hexOf(argOf(event, 'id'))
    const nonce = digitsOf(argOf(event, 'nonce'))
    if (!COMMITTED.test(event.name) || !messageId || !nonce) return []
    const channel = hexOf(payloadOf(field(events.at(-1)?.args, 'origin'))) ?? null
    const crossing = { lane: event.name.includes('V2') ? V2_LANE : channel, nonce }
    return [{ ...positionOf(facts, event.index), kind: 'commitment', messageId, crossing }]
  })
}

/** The event has no id if the hub could not decode the message. Waybill then can't tell which message was rejected. */
export function rejectionsIn(facts: BlockFacts): Rejection[] {
  return facts.events
    .filter(({ name }) => REJECTED.test(name))
    .flatMap((event): Rejection[] => {
      const messageId = hexOf(argOf(event, 'id'))
      if (messageId) return [{ ...positionOf(facts, event.index), kind: 'rejection', messageId }]
      facts.fault('Snowbridge rejected a message without naming it, so one transfer that shows as awaited has failed')
      return []
    })
}

/** `MessageDelivered` is emitted for a failed message too. Only the proven log in the call tells which it was. */
export function receiptsIn({ scope, events }: ExecutionEvents, facts: BlockFacts): Receipt[] {
  const event = events.find(({ name }) => CONFIRMED.test(name))
  if (!event) return []
  const nonce = digitsOf(argOf(event, 'nonce'))
  const proof = proofIn(scope.call)
  // A log with a different number of words is a different event.
  const [messageId, success] = proof?.words.length === 3 ? proof.words : []
  if (!nonce || !proof || !messageId || !success) {
    facts.fault(`the receipt of Snowbridge's message ${nonce} ${UNREADABLE_PROOF}, so its outcome is unknown`)
    return []
  }
  const outcome = { succeeded: BigInt(success) === 1n, ethereumBlock: proof.block, ethereumTime: proof.time }
  return [{ ...positionOf(facts, event.index), kind: 'receipt', messageId, nonce, ...outcome }]
}
