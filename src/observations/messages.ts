// What was seen of messages, and of the calls and traps around them.
import * as z from 'zod'
import { added, funds, maybeText, position, program, text, transport } from './fields'
import { creditEvent, eventLog, moneyEvent } from './money'

export const charge = funds.extend({
  kind: z.enum(['TRANSACTION', 'DELIVERY']),
  payer: added(text),
  /** An unknown part of it was given back, as Snowbridge v1 does with what is paid beyond its fee. */
  isUpperBound: z.boolean().optional(),
})

/** One wrapper between the signer and a call. */
export const pathStep = z.object({
  kind: z.enum(['PROXY', 'MULTISIG', 'DERIVATIVE', 'BATCH', 'DISPATCH_AS', 'SUDO', 'OTHER']),
  call: text,
  /** As whom the call inside runs. Null for root, and for any other origin that is no account. */
  account: maybeText,
  delegate: maybeText,
  proxyType: maybeText,
  threshold: z.number().nullable(),
  signatories: z.array(text).nullable(),
  /** A derivative's index, or the call's place in its batch. */
  position: z.number().nullable(),
})

/** Who began a journey, and what they asked for. */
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
  /** The program of an `execute`. The transfer calls build theirs unseen. */
  program: program.nullable(),
  /** What a transfer call asks its destination to do, kept only if no message shows it. */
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
  /** From the `Sent` event: the topic if the router set one, else the hash. */
  messageId: maybeText,
  bytes: maybeText,
  program: program.nullable(),
  /** The execution during which it was sent. */
  parent: maybeText,
  /** The first message of the same call, if this is not it. */
  leader: maybeText,
  order: originCall.nullable(),
  charges: z.array(charge),
  crossing: added(laneNonce),
  /** Set on the first message of a call. */
  local: added(localExecution),
})

/** A message as the receiving chain took it in. */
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
  /** The places of the commands that failed. Version 1 has one command, and names none. */
  failed: z.array(z.number()),
  /** In their order, with null for one that pays no one. Null where the relayer's input can't be read. */
  commands: z.array(funds.extend({ recipient: text }).nullable()).nullable(),
  /** What ERC-20s say that they paid meanwhile. Some keep a part. */
  transfers: z.array(funds.extend({ recipient: text })),
})

export const executed = z.object({
  ...position,
  kind: z.literal('executed'),
  from: maybeText,
  transport,
  /** The hash or the topic: most events don't say which. */
  reportedId: text,
  /** Set where the event names the hash as such. */
  hash: maybeText,
  outcome: z.enum(['complete', 'failed', 'parked']),
  error: maybeText,
  /** Run by hand, after it was parked as overweight. */
  resumed: z.boolean(),
  /** Handed to a bridge while it ran. */
  exported: z.boolean(),
  /** The inbound message that it ran, if that is known. Up to format 3, this held every recent message with its id. */
  arrivals: z.array(inboundMessage),
  ...eventLog,
  crossing: added(laneNonce),
  /** The index of the instruction that failed, where the event tells. */
  instruction: added(z.number()),
  specVersion: added(z.number()),
  /** Its events but the last, kept only if it may have made a remote call. */
  events: added(z.array(z.object({ name: text, args: z.unknown() }))),
  /** It ran first in its part of the block, so the first of those events may be a hook's. */
  followsHooks: z.boolean().default(true),
  /** What it told its origin of a remote call's result. */
  reportedResult: added(z.enum(['SUCCEEDED', 'FAILED'])),
  provenSend: provenSend.optional(),
  dispatch: dispatch.optional(),
})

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
  /** The local program left something in holding. */
  trapped: z.boolean().default(false),
  local: added(localExecution),
})

export const trap = z.object({
  ...position,
  kind: z.literal('trap'),
  hash: text,
  funds: z.array(funds),
  /** The execution that left it, or the first message or the failure of the call that did. */
  parent: maybeText,
  /** A signed call left it under its own origin, which shows how the chain writes that. */
  isSigned: z.boolean().default(false),
  /** The network in which the runtime says that it is, and so the one with which it writes a signer. */
  network: added(text),
  /** The event's origin and versioned assets, untouched: a claim must repeat both. */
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
