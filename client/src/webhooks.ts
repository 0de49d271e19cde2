// The bodies of Waybill's webhooks. Verify a body with a library for Standard Webhooks before you trust it.
import type { Enum } from './graphql.js'

export interface TransferData {
  id: string
  /** Keep the highest revision of each transfer, because a retry can arrive after a later event. */
  revision: number
  kind: Enum<'TransferKind'>
  outcome: Enum<'Outcome'>
  status: Enum<'TransferStatus'>
  error: string | null
  finalized: boolean
  isFinal: boolean
  fundsState: Enum<'FundsState'> | null
  explanation: string | null
  originChain: string
  destinationChain: string | null
  sender: string | null
  signer: string | null
  beneficiary: string | null
  extrinsicHash: string | null
  evmTransactionHash: string | null
  seenAt: string
  sentAt: string | null
  receivedAt: string | null
  assets: { asset: string; outcome: Enum<'Outcome'>; amountSent: string | null; amountReceived: string | null }[]
  hops: {
    index: number
    fromChain: string | null
    toChain: string | null
    status: Enum<'TransferStatus'>
    messageHash: string | null
    topic: string | null
  }[]
  movements: {
    index: number
    kind: Enum<'MovementKind'>
    chain: string
    account: string | null
    asset: string
    amount: string
    locked: string | null
    feeKind: Enum<'FeeKind'> | null
    executionId: string | null
  }[]
}

export interface RemovalData {
  id: string
  revision: number
  status: 'REMOVED'
  /** The id under which the transfer goes on. It is null if a fork took the transfer back. */
  replacedBy: string | null
}

export interface CreditData {
  id: string
  revision: number
  chain: string
  block: number
  eventIndex: number
  time: string | null
  account: string
  asset: string
  amount: string
  /** The part of the amount that can't be spent yet. */
  locked: string | null
  transfer: string | null
}

export interface FindingData {
  id: string
  revision: number
  kind: 'UNBACKED_MINT' | 'RESERVE_DRAINED'
  /** The chain on which the supply rose or the reserve fell. */
  chain: string
  block: number
  time: string
  asset: string
  amount: string
  backing: string
  /** The chain whose copy of the asset is affected. It is null for the relay's token on the system chains. */
  holder: string | null
  transfers: string[]
}

export type WebhookEvent = { timestamp: string } & (
  | { type: 'transfer.created' | 'transfer.updated' | 'transfer.finalized'; data: TransferData }
  | { type: 'transfer.removed'; data: RemovalData }
  | { type: 'credit.finalized'; data: CreditData }
  | { type: 'backing.finding'; data: FindingData }
  | { type: 'webhook.test'; data: { id: 'test'; status: 'TEST'; revision: 0 } }
)
