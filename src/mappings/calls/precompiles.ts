// Transfers that begin in a contract call, and so have no XCM call in the extrinsic.
import { keccak_256 } from '@noble/hashes/sha3'
import { type Call, readCall } from '../../scale/calls'
import { field } from '../../support/values'
import { toBytes, toHex } from '../../xcm/bytes'
import { type Hex, hexOf, kindOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, type Extrinsic } from '../block/facts'

const addressAt = (hex: string) => `0x${hex.padStart(40, '0')}`
const selectorOf = (signature: string) => toHex(keccak_256(signature)).slice(0, 10)

const HUB_PRECOMPILE = addressAt('0a0000')
const EXECUTE = selectorOf('execute(bytes,(uint64,uint64))')
const SEND = selectorOf('send(bytes,bytes)')

/** Other EVM chains keep other things at these addresses, so each goes with a pallet that only its runtime has. */
const FRONTIER_PRECOMPILES = new Map([
  [addressAt('0804'), 'XcmTransactor'],
  [addressAt('081a'), 'XcmTransactor'],
  [addressAt('5004'), 'XcAssetConfig'],
])

/** The XCM call that a direct call of Polkadot Hub's precompile stands for. */
export function callBehindPrecompile({ name, args }: Call, facts: BlockFacts): Call | undefined {
  const data = hexOf(field(args, 'data')) ?? '0x'
  if (name !== 'Revive.call' || hexOf(field(args, 'dest')) !== HUB_PRECOMPILE) return undefined
  const argument = (index: number, of: string) => facts.decodeArgument('PolkadotXcm.send', of, bytesAt(data, index))
  const isSend = data.startsWith(SEND)
  const message = isSend || data.startsWith(EXECUTE) ? argument(Number(isSend), 'message') : undefined
  const own = { __kind: isSend ? 'send' : 'execute', message, dest: isSend ? argument(0, 'dest') : undefined }
  return message === undefined ? undefined : readCall({ __kind: 'PolkadotXcm', value: own })
}

/** A `bytes` argument of a Solidity call: its slot holds an offset, at which its length and content lie. */
function bytesAt(data: Hex, slot: number): Hex {
  const body = toBytes(data).subarray(4)
  const numberAt = (offset: number) => (offset + 32 > body.length ? Infinity : body.readUInt32BE(offset + 28))
  const start = numberAt(slot * 32) + 32
  return toHex(body.subarray(start, start + numberAt(start - 32)))
}

export function isRevertEvent(event: ChainEvent): boolean {
  const isKnown = event.name === 'Ethereum.Executed' && FRONTIER_PRECOMPILES.has(hexOf(argOf(event, 'to', 1)) ?? '')
  return isKnown && kindOf(argOf(event, 'exitReason', 3)) !== 'Succeed'
}

/** A transaction that called an XCM precompile directly and failed. Its extrinsic succeeds all the same. */
export function revertIn(events: ChainEvent[], facts: BlockFacts): { error: string; eventIndex: number } | undefined {
  const event = events.find(isRevertEvent)
  if (!event || !facts.hasPallet(FRONTIER_PRECOMPILES.get(hexOf(argOf(event, 'to', 1)) ?? '') ?? '')) return undefined
  return { error: kindOf(field(argOf(event, 'exitReason', 3), 'value')) ?? 'Reverted', eventIndex: event.index }
}

const PADDED_EVM_ADDRESS = /^0x[0-9a-f]{40}(?=e{24}$)/

/** The EVM transaction that an extrinsic carried, if it carried one. */
export function evmTransactionOf(extrinsic: Extrinsic, events: ChainEvent[]): { hash?: Hex; from?: Hex } {
  const call = readCall(extrinsic.call)
  const payload = call?.name === 'Revive.eth_transact' ? hexOf(field(call.args, 'payload')) : undefined
  if (payload) {
    // No event names the sender. The fee's payer is the account that stands for it: the address, padded with 0xee.
    const paid = events.findLast(({ name }) => name === 'TransactionPayment.TransactionFeePaid')
    const from = PADDED_EVM_ADDRESS.exec(hexOf(paid && argOf(paid, 'who')) ?? '')?.[0]
    return { hash: toHex(keccak_256(toBytes(payload))), from }
  }
  const executed = events.findLast(({ name }) => name === 'Ethereum.Executed')
  return executed ? { hash: hexOf(argOf(executed, 'transactionHash', 2)), from: hexOf(argOf(executed, 'from', 0)) } : {}
}
