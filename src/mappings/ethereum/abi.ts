// The parts of Snowbridge's gateway, and of ERC-20s, that Waybill reads.
import { decodeEventLog, parseAbi, toEventSelector } from '../../support/abi'
import { attempt } from '../../support/errors'
import type { Hex } from '../../xcm/value'

/** Hex, as viem types it. */
export type Bytes = `0x${string}`

const GATEWAY_EVENTS = parseAbi([
  'struct Tagged { uint8 kind; bytes data; }',
  'struct Payload { address origin; Tagged[] assets; Tagged xcm; bytes claimer; uint128 value; uint128 executionFee; uint128 relayerFee; }',
  'event TokenSent(address indexed token, address indexed sender, uint32 indexed paraId, Tagged account, uint128 amount)',
  'event OutboundMessageAccepted(bytes32 indexed channel, uint64 nonce, bytes32 indexed id, bytes payload)',
  'event InboundMessageDispatched(bytes32 indexed channel, uint64 nonce, bytes32 indexed id, bool success)',
  'event OutboundMessageAccepted(uint64 nonce, Payload payload)',
  'event InboundMessageDispatched(uint64 indexed nonce, bytes32 id, bool success, bytes32 rewardAddress)',
  'event CommandFailed(uint64 indexed nonce, uint256 index)',
])

export const GATEWAY_TOPICS: Hex[] = GATEWAY_EVENTS.map((event) => toEventSelector(event))

const TRANSFER_EVENT = parseAbi(['event Transfer(address indexed from, address indexed to, uint256 value)'])

export interface Log {
  address: Hex
  topics: Hex[]
  data: Hex
  logIndex: number
}

const inputOf = ({ topics, data }: Log) => ({ topics: topics as [Bytes], data: data as Bytes })

/** viem types the arguments of two events with one name as perhaps missing. */
type WithArgs<Event> = Event extends { eventName: infer Name; args: infer Args }
  ? { eventName: Name; args: NonNullable<Args> }
  : never

export type GatewayEvent = WithArgs<ReturnType<typeof decodeEventLog<typeof GATEWAY_EVENTS>>>

export function gatewayEventIn(log: Log): GatewayEvent | undefined {
  return attempt(() => decodeEventLog({ abi: GATEWAY_EVENTS, ...inputOf(log) }) as GatewayEvent)
}

export function transferEventIn(log: Log) {
  return attempt(() => decodeEventLog({ abi: TRANSFER_EVENT, ...inputOf(log) }).args)
}

export type ArgsOf<Name extends GatewayEvent['eventName']> = Extract<GatewayEvent, { eventName: Name }>['args']
