import { type Delegation, observationId, type Position } from '../../observations'
import type { Extrinsic } from '../../scale/calls'
import type { ChainEvent } from '../../scale/events'
import { field, isRecord } from '../../support/values'
import type { AssetId } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import type { Program } from '../../xcm/program'
import { type Hex, kindOf } from '../../xcm/value'

export type { ChainEvent, Extrinsic }

/** A message as it was stored in a queue. */
export interface QueuedMessage {
  from: ChainId
  to: ChainId
  hash: Hex
  topic: Hex | null
  bytes: Hex
  program: Program | null
  /** The relay block that queued the message, if that is known. */
  queuedAt: number | null
  /** Whether the whole message could be decoded. */
  isWhole: boolean
}

/** All that the mappings need to know of one block. The processor gathers it, so that they do no I/O. */
export interface BlockFacts {
  chain: ChainId
  height: number
  time: number | null
  relayBlock: number | null
  events: ChainEvent[]
  extrinsicAt(index: number): Extrinsic | undefined
  /** The messages that this block put in its outbound queues. */
  outbound: QueuedMessage[]
  /** The messages that the last few blocks received, oldest first. */
  inboundBefore: QueuedMessage[]
  /** The messages that this block received. */
  inboundNow: QueuedMessage[]
  /** Whether the runtime emits an event for each upward message. */
  announcesUpward: boolean
  nativeAsset: AssetId
  listedAsset(currency: unknown): AssetId | null
  /** Returns the asset that the chain's own registry gives for a currency that this block moves. */
  registeredAsset(pallet: string, id: unknown): AssetId | null
  /** The index of the pallet under which the chain's own ERC-20s are located, if XCM can move them. */
  erc20Pallet: number | undefined
  /** The network that the runtime says it belongs to, if its metadata says so. */
  statedNetwork: string | undefined
  specVersion: number
  /** The pallets that keep proxies, whatever their names, and whether they emit an event for a new one. */
  proxyPallets: string[]
  announcesProxies: boolean
  /**
   * Returns an account's proxies before the block, followed by its proxies after the block. They are known only for
   * accounts that the block uses.
   */
  delegationsOf(account: Hex | null): Delegation[]
  /** Records a part of the block that can't be read. */
  fault(message: string): void
  hasPallet(name: string): boolean
  decodeCall(bytes: Hex): unknown
  /** Decodes bytes as the type of one of a call's arguments. */
  decodeArgument(call: string, name: string, bytes: Hex): unknown
  /** The SCALE bytes of an event's last argument. */
  encodeLastArgument(event: string, value: unknown): Hex | null
  /** The variant of a pallet's errors that a `ModuleError` stands for. */
  moduleError(error: unknown): unknown
}

/** Returns an event's argument by its name or position. A single unnamed argument is not wrapped in a list. */
export function argOf({ args }: ChainEvent, ...names: (string | number)[]): unknown {
  const isLone = !Array.isArray(args) && (!isRecord(args) || kindOf(args) !== undefined)
  return field(isLone ? [args] : args, ...names)
}

/** Whether the XCM pallet, under either of its names, emitted one of these events. */
export function isXcmEvent({ name }: ChainEvent, ...events: string[]): boolean {
  return events.some((event) => name === `PolkadotXcm.${event}` || name === `XcmPallet.${event}`)
}

export function positionOf({ chain, height, time, relayBlock }: BlockFacts, eventIndex: number): Position {
  return { id: observationId(chain, height, eventIndex), chain, block: height, eventIndex, time, relayBlock }
}

export function unreadable(hash: Hex): string {
  return `message ${hash} can't be read whole: it is malformed, too large, too deep, or of a version that the runtime lacks`
}

export function isHashEvent({ name }: ChainEvent): boolean {
  return name === 'XcmpQueue.XcmpMessageSent' || name === 'ParachainSystem.UpwardMessageSent'
}

export function isSentEvent(event: ChainEvent): boolean {
  return isXcmEvent(event, 'Sent') || event.name === 'OrmlXcm.Sent'
}
