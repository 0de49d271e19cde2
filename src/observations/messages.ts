// The observations of messages, and of the calls and traps around them.
import * as z from 'zod'
import { added, funds, maybeText, position, program, text, transport } from './fields'
import { creditEvent, eventLog, moneyEvent } from './money'

export const charge = funds.extend({
  kind: z.enum(['TRANSACTION', 'DELIVERY']),
  payer: added(text),
  /** True if an unknown part of the amount was given back. Snowbridge v1 refunds what is paid beyond its fee. */
  isUpperBound: z.boolean().optional(),
})

/** One wrapper between the signer and a call. */
export const pathStep = z.object({
  kind: z.enum(['PROXY', 'MULTISIG', 'DERIVATIVE', 'BATCH', 'DISPATCH_AS', 'SUDO', 'OTHER']),
  call: text,
  /** The account as which the inner call runs. It is null for root, and for any other origin that is not an account. */
  account: maybeText,
  delegate: maybeText,
  proxyType: maybeText,
  threshold: z.number().nullable(),
  signatories: z.array(text).nullable(),
  /** A derivative's index, or the call's place in its batch. */
  position: z.number().nullable(),
})

/** Who began a transfer, and what they asked for. */
export const originCall = z.object({
  sender: maybeText,
  signer: maybeText,
  extrinsicHash: maybeText,
  extrinsicIndex: added(z.number()),
  evmTransactionHash: maybeText,
  call: maybeText,
  funds: z.array(funds),
  destination: maybeText,
  beneficiary: maybeText,
  path: z.array(pathStep).default([]),
})

/** What a call did on its own chain, besides paying for the transaction. */
export const localExecution = z.object({
  /** The program of an `execute`. The transfer calls build a program that the block does not show. */
  program: program.nullable(),
  /** What a transfer call asks its destination to do. It is kept only if no message's body shows it. */
  onDestination: z.object({ chain: text, program }).nullable(),
  ...eventLog,
})

/** A bridge numbers the messages of each lane. Snowbridge v1 calls a lane a channel; v2 has one, named `v2` here. */
export const laneNonce = z.object({ lane: maybeText, nonce: text })

export const sent = z.object({
  ...position,
  kind: z.literal('sent'),
  to: maybeText,
  transport,
  hash: maybeText,
  topic: maybeText,
  /** The id in the `Sent` event. It is the topic if the router set one, and otherwise the hash. */
  messageId: maybeText,
  bytes: maybeText,
  program: program.nullable(),
  /** The id of the execution during which the message was sent. */
  parent: maybeText,
  /** The id of the first message of the same call. It is null on that first message. */
  leader: maybeText,
  order: originCall.nullable(),
  charges: z.array(charge),
  crossing: added(laneNonce),
  /** This is set only on the first message of a call. */
  local: added(localExecution),
})

/** A message as the destination received it. */
export const inboundMessage = z.object({
  from: text,
  hash: text,
  topic: maybeText,
  /** The relay block that queued it. */
  queuedAt: z.number().nullable(),
  bytes: text,
  program: program.nullable(),
})

/** A send on Ethereum, as the relayer proved it to Bridge Hub. Only version 2's log names the sender and the fee. */
export const provenSend = z.object({ block: z.number(), time: z.number(), sender: maybeText, relayerFee: maybeText })

/** What Snowbridge's gateway did with a message. */
export const dispatch = z.object({
  /** The indexes of the commands that failed. Version 1 has only one command, and lists none here. */
  failed: z.array(z.number()),
  /**
   * The commands in their order, with null for one that pays no one. The list is null if the relayer's input cannot be
   * decoded.
   */
  commands: z.array(funds.extend({ recipient: text }).nullable()).nullable(),
  /** The payments that ERC-20 contracts logged during the dispatch. Some tokens keep a part of each payment. */
  transfers: z.array(funds.extend({ recipient: text })),
})

export const executed = z.object({
  ...position,
  kind: z.literal('executed'),
  from: maybeText,
  transport,
  /** The message's hash or its topic. Most events do not say which of the two it is. */
  reportedId: text,
  /** This is set only if the event says that the id is the hash. */
  hash: maybeText,
  outcome: z.enum(['complete', 'failed', 'parked']),
  error: maybeText,
  /** True if someone ran the message by hand, after it was parked as overweight. */
  resumed: z.boolean(),
  /** True if the message handed another message to a bridge. */
  exported: z.boolean(),
  /** The inbound message that it ran, if that is known. Up to format 3, this held every recent message with its id. */
  arrivals: z.array(inboundMessage),
  ...eventLog,
  crossing: added(laneNonce),
  /** The index of the instruction that failed, where the event tells. */
  instruction: added(z.number()),
  specVersion: added(z.number()),
  /**
   * The chain's own events of the execution, without the last one. They are kept only if it may have made a remote
   * call.
   */
  events: added(z.array(z.object({ name: text, args: z.unknown() }))),
  /** True if the message ran first in its phase of the block. Its first events may then belong to a hook. */
  followsHooks: z.boolean().default(true),
  /** The result of a remote call, as the execution reported it back to its origin. */
  reportedResult: added(z.enum(['SUCCEEDED', 'FAILED'])),
  provenSend: provenSend.optional(),
  dispatch: dispatch.optional(),
  /** For a parked message, the page of its sender's queue that holds it. */
  page: z.number().optional(),
})

/** The chain deleted a page of one sender's queue, and with it every message that was still parked there. */
export const reaping = z.object({ ...position, kind: z.literal('reaping'), from: text, page: z.number() })

/** Snowbridge took a queued message and refused it, so the message never gets a nonce. */
export const rejection = z.object({ ...position, kind: z.literal('rejection'), messageId: text })

/** Snowbridge took a queued message and numbered it. */
export const commitment = z.object({ ...position, kind: z.literal('commitment'), messageId: text, crossing: laneNonce })

/** Ethereum's proven account of a Snowbridge v2 message, as a relayer brought it back. */
export const receipt = z.object({
  ...position,
  kind: z.literal('receipt'),
  messageId: text,
  nonce: text,
  succeeded: z.boolean(),
  ethereumBlock: z.number(),
  ethereumTime: z.number(),
})

export const originFailure = z.object({
  ...position,
  kind: z.literal('originFailure'),
  error: text,
  order: originCall,
  program: program.nullable(),
  charges: z.array(charge),
  /** Where the local program stopped, and the executor's own name for why. */
  stop: added(z.object({ index: z.number(), name: maybeText, error: maybeText })),
  /** True if the local program left funds in holding, which the chain then trapped. */
  trapped: z.boolean().default(false),
  local: added(localExecution),
})

export const trap = z.object({
  ...position,
  kind: z.literal('trap'),
  hash: text,
  funds: z.array(funds),
  /** The id of the execution that left the trap. For a call, it is the id of the call's first message or failure. */
  parent: maybeText,
  /** True if a signed call left the trap under its own origin. The same signer can then certainly claim it. */
  isSigned: z.boolean().default(false),
  /** The network that the runtime says it is in. The runtime writes a signer's origin with this network. */
  network: added(text),
  /** The event's origin and versioned assets, unchanged. A claim must repeat both exactly. */
  ticket: z.object({ origin: z.unknown(), assets: z.unknown(), encodedAssets: added(text) }),
})

export const claim = z.object({
  ...position,
  kind: z.literal('claim'),
  hash: text,
  /** The extrinsic's hash and its place in the block. Both are null if a message made the claim. */
  extrinsicHash: added(text),
  extrinsicIndex: added(z.number()),
  /** The execution of the message that made the claim. */
  parent: added(text),
  /** The credits by which the claimed funds were paid out on this chain. */
  payments: z.array(creditEvent).default([]),
})

/** A call ran an XCM program on its own chain, credited an account, and began no transfer. */
export const localProgram = z.object({
  ...position,
  kind: z.literal('localProgram'),
  /** The account that made the call. */
  caller: maybeText,
  /** Null unless the call is an `execute`. */
  program: program.nullable(),
  moneyEvents: z.array(moneyEvent),
})
