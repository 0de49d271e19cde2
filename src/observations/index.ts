// What one chain saw, as stored. Processors write these; the correlator derives everything else from them.
import { z } from 'zod'
import type { Program } from '../xcm/program'

const text = z.string()
const maybeText = text.nullable()
const funds = z.object({ asset: text, amount: text.regex(/^\d+$/) })
const transport = z.enum(['DMP', 'UMP', 'HRMP', 'BRIDGE'])
const program = z.custom<Program>(Array.isArray)

const position = {
  /** `chain-block-event`: the same on every run. */
  id: text,
  chain: text,
  block: z.number(),
  eventIndex: z.number(),
  /** The block's time, in milliseconds. */
  time: z.number().nullable(),
  /** The relay block that this block is, or was built on: the one clock that a network's chains share. */
  relayBlock: z.number().nullable(),
}

const charge = funds.extend({ kind: z.enum(['TRANSACTION', 'DELIVERY']) })

/** Who began a journey, and what they asked for. */
const order = z.object({
  sender: maybeText,
  signer: maybeText,
  extrinsicHash: maybeText,
  evmTransactionHash: maybeText,
  call: maybeText,
  funds: z.array(funds),
  destination: maybeText,
  beneficiary: maybeText,
})

const sent = z.object({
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
  order: order.nullable(),
  charges: z.array(charge),
})

/** A message as the receiving chain took it in. */
const arrival = z.object({
  from: text,
  hash: text,
  topic: maybeText,
  /** The relay block that queued it. */
  queuedAt: z.number().nullable(),
  bytes: text,
  program: program.nullable(),
})

const credit = z.object({
  account: text,
  amount: funds.shape.amount,
  /** The chain's own name for the asset; `native` for its `Balances` pallet. */
  currency: text,
  /** Set where the event itself tells the location. */
  asset: maybeText,
  /** What the fallback list says of the currency. It counts only if the message agrees. */
  listedAsset: maybeText,
  /** Moved from another account, not deposited. */
  moved: z.boolean(),
})

const executed = z.object({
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
  /** The recent inbound messages that the reported id could name. */
  arrivals: z.array(arrival),
  credits: z.array(credit),
})

const originFailure = z.object({
  ...position,
  kind: z.literal('originFailure'),
  error: text,
  order,
  program: program.nullable(),
  charges: z.array(charge),
})

const trap = z.object({
  ...position,
  kind: z.literal('trap'),
  hash: text,
  funds: z.array(funds),
  /** The execution that left it; null for a local program. */
  parent: maybeText,
  /** The event's origin and versioned assets, untouched: a claim must repeat both. */
  ticket: z.object({ origin: z.unknown(), assets: z.unknown() }),
})

const claim = z.object({ ...position, kind: z.literal('claim'), hash: text })

const observation = z.discriminatedUnion('kind', [sent, executed, originFailure, trap, claim])

export type Observation = z.infer<typeof observation>
export type Position = Pick<Observation, keyof typeof position>
export type Sent = z.infer<typeof sent>
export type Executed = z.infer<typeof executed>
export type OriginFailure = z.infer<typeof originFailure>
export type Trapped = z.infer<typeof trap>
export type Claimed = z.infer<typeof claim>
export type Arrival = z.infer<typeof arrival>
export type Charge = z.infer<typeof charge>
export type Credit = z.infer<typeof credit>
export type Order = z.infer<typeof order>

export const NATIVE_CURRENCY = 'native'

export function parseObservation(stored: unknown): Observation {
  return observation.parse(stored)
}

/** Padded, so that a chain's ids sort in the order of its events. */
export function observationId(chain: string, block: number, eventIndex: number): string {
  return `${chain}-${String(block).padStart(10, '0')}-${String(eventIndex).padStart(6, '0')}`
}
