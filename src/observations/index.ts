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

/** A field that earlier releases didn't store. */
const added = <Type extends z.ZodType>(type: Type) => type.nullable().default(null)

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

/** A bridge numbers the messages of each lane. Snowbridge v1 calls a lane a channel; v2 has one, named `v2` here. */
const crossing = z.object({ lane: maybeText, nonce: text })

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
  crossing: added(crossing),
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
  crossing: added(crossing),
  /** The index of the instruction that failed, where the event tells. */
  instruction: added(z.number()),
})

/** Snowbridge took a queued message and numbered it. */
const commitment = z.object({ ...position, kind: z.literal('commitment'), messageId: text, crossing })

/** Ethereum's proven account of a Snowbridge v2 message, as a relayer brought it back. */
const receipt = z.object({
  ...position,
  kind: z.literal('receipt'),
  messageId: text,
  nonce: text,
  succeeded: z.boolean(),
  ethereumBlock: z.number(),
  ethereumTime: z.number(),
})

const originFailure = z.object({
  ...position,
  kind: z.literal('originFailure'),
  error: text,
  order,
  program: program.nullable(),
  charges: z.array(charge),
  /** Where the local program stopped, and the executor's own name for why. */
  stop: added(z.object({ index: z.number(), name: maybeText, error: maybeText })),
  /** The local program left something in holding. */
  trapped: z.boolean().default(false),
})

const trap = z.object({
  ...position,
  kind: z.literal('trap'),
  hash: text,
  funds: z.array(funds),
  /** The execution that left it; null for a local program. */
  parent: maybeText,
  /** The event's origin and versioned assets, untouched: a claim must repeat both. */
  ticket: z.object({ origin: z.unknown(), assets: z.unknown(), encodedAssets: added(text) }),
})

const claim = z.object({ ...position, kind: z.literal('claim'), hash: text, extrinsicHash: added(text) })

const label = z.object({ name: maybeText, symbol: maybeText, decimals: z.number().nullable() })

/** What a chain's registry held for one currency at the end of a block. */
const listing = z.object({
  ...position,
  ...label.shape,
  kind: z.literal('listing'),
  /** The pallet that keeps the currency's balances, or `Tokens` for any of ORML's kind. */
  pallet: text,
  localId: text,
  /** Null once it is removed, and for a currency that has no location. */
  asset: maybeText,
  xc20Address: maybeText,
})

/** What a chain says of itself, at its first indexed block and at each new runtime. */
const profile = z.object({
  ...position,
  kind: z.literal('profile'),
  name: maybeText,
  ss58Prefix: z.number().nullable(),
  accountBytes: z.number(),
})

const observation = z.discriminatedUnion('kind', [
  sent,
  executed,
  commitment,
  receipt,
  originFailure,
  trap,
  claim,
  listing,
  profile,
])

export type Observation = z.infer<typeof observation>
export type Position = Pick<Observation, keyof typeof position>
export type Sent = z.infer<typeof sent>
export type Executed = z.infer<typeof executed>
export type Commitment = z.infer<typeof commitment>
export type Receipt = z.infer<typeof receipt>
export type Crossing = z.infer<typeof crossing>
export type Listing = z.infer<typeof listing>
export type Label = z.infer<typeof label>
export type Profile = z.infer<typeof profile>
export type OriginFailure = z.infer<typeof originFailure>
export type Trapped = z.infer<typeof trap>
export type Claimed = z.infer<typeof claim>
export type Arrival = z.infer<typeof arrival>
export type Charge = z.infer<typeof charge>
export type Credit = z.infer<typeof credit>
export type Order = z.infer<typeof order>

export const NATIVE_CURRENCY = 'native'

export function ofKind<Kind extends Observation['kind']>(observations: Observation[], kind: Kind) {
  return observations.filter((seen): seen is Extract<Observation, { kind: Kind }> => seen.kind === kind)
}

export function parseObservation(stored: unknown): Observation {
  return observation.parse(stored)
}

/** Padded, so that a chain's ids sort in the order of its events. */
export function observationId(chain: string, block: number, eventIndex: number): string {
  return `${chain}-${String(block).padStart(10, '0')}-${String(eventIndex).padStart(6, '0')}`
}
