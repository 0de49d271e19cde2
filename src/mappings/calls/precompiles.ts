// Reads transfers that begin in a contract call, and so have no XCM call in the extrinsic.
import { RLP } from '@ethereumjs/rlp'
import { keccak_256 } from '@noble/hashes/sha3'
import { type Call, readCall } from '../../scale/calls'
import { attempt } from '../../support/errors'
import { field, listOf } from '../../support/values'
import { palletAccount } from '../../xcm/accounts'
import { toBytes, toHex } from '../../xcm/bytes'
import { type Hex, hexOf, kindOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, type Extrinsic } from '../block/facts'

const addressAt = (hex: string) => `0x${hex.padStart(40, '0')}`
const selectorOf = (signature: string) => toHex(keccak_256(signature)).slice(0, 10)

const HUB_PRECOMPILE = addressAt('0a0000')
const EXECUTE = selectorOf('execute(bytes,(uint64,uint64))')
const SEND = selectorOf('send(bytes,bytes)')

/**
 * Other EVM chains use these addresses for other contracts. So each address is paired with a pallet that only the right
 * runtime has.
 */
const FRONTIER_PRECOMPILES = new Map([
  [addressAt('0804'), 'XcmTransactor'],
  [addressAt('081a'), 'XcmTransactor'],
  [addressAt('5004'), 'XcAssetConfig'],
])

/** The XCM call that a direct call of Polkadot Hub's precompile stands for. */
export function callBehindPrecompile(call: Call, facts: BlockFacts): Call | undefined {
  const { to, data = '0x' } = contractCallOf(call)
  if (to !== HUB_PRECOMPILE) return undefined
  const argument = (index: number, of: string) => facts.decodeArgument('PolkadotXcm.send', of, bytesAt(data, index))
  const isSend = data.startsWith(SEND)
  const message = isSend || data.startsWith(EXECUTE) ? argument(Number(isSend), 'message') : undefined
  const own = { __kind: isSend ? 'send' : 'execute', message, dest: isSend ? argument(0, 'dest') : undefined }
  return message === undefined ? undefined : readCall({ __kind: 'PolkadotXcm', value: own })
}

/** An Ethereum transaction to this address carries a runtime call. It is the first 20 bytes of a pallet's account. */
const RUNTIME_PALLETS = palletAccount('py/paddr').slice(0, 42)

/**
 * The runtime turns such a transaction into `Revive.eth_substrate_call`, and so does this function. It returns other
 * calls unchanged.
 */
export function asDispatched(call: Call): Call {
  const { to, data } = call.name === 'Revive.eth_transact' ? contractCallOf(call) : {}
  return to === RUNTIME_PALLETS ? { name: 'Revive.eth_substrate_call', args: { call: data } } : call
}

function contractCallOf({ name, args }: Call): { to?: Hex; data?: Hex } {
  if (name === 'Revive.call') return { to: hexOf(field(args, 'dest')), data: hexOf(field(args, 'data')) }
  return name === 'Revive.eth_transact' ? readTransaction(hexOf(field(args, 'payload')) ?? '0x') : {}
}

/**
 * The position of the recipient among a transaction's fields, for each type of transaction. The value and the data
 * follow the recipient.
 */
const RECIPIENT_AT = { legacy: 3, accessList: 4, later: 5 }

/** The first byte of an RLP list. A typed transaction has its type before the list. */
const RLP_LIST = 0xc0

function readTransaction(payload: Hex): { to?: Hex; data?: Hex } {
  const bytes = toBytes(payload)
  const [type = 0] = bytes
  const isLegacy = type >= RLP_LIST
  const fields = listOf(attempt(() => RLP.decode(isLegacy ? bytes : bytes.subarray(1))))
  const typedAt = type === 1 ? RECIPIENT_AT.accessList : RECIPIENT_AT.later
  const [to, , data] = fields.slice(isLegacy ? RECIPIENT_AT.legacy : typedAt)
  return to instanceof Uint8Array && data instanceof Uint8Array ? { to: toHex(to), data: toHex(data) } : {}
}

/** Reads a `bytes` argument of a Solidity call. The argument's slot holds the offset of its length and content. */
function bytesAt(data: Hex, slot: number): Hex {
  const body = toBytes(data).subarray(4)
  const numberAt = (offset: number) => (offset + 32 > body.length ? Infinity : body.readUInt32BE(offset + 28))
  const start = numberAt(slot * 32) + 32
  return toHex(body.subarray(start, start + numberAt(start - 32)))
}

const ETH_REVERT = 'Revive.EthExtrinsicRevert'

/** Newer runtimes let the extrinsic of a reverted Ethereum transaction succeed, and give its error in an event. */
export function ethRevertIn(events: ChainEvent[]): { error: unknown; eventIndex: number } | undefined {
  const event = events.find(({ name }) => name === ETH_REVERT)
  return event && { error: argOf(event, 'dispatchError'), eventIndex: event.index }
}

export function isRevertEvent(event: ChainEvent): boolean {
  if (event.name === ETH_REVERT) return true
  const isKnown = event.name === 'Ethereum.Executed' && FRONTIER_PRECOMPILES.has(hexOf(argOf(event, 'to', 1)) ?? '')
  return isKnown && kindOf(argOf(event, 'exitReason', 3)) !== 'Succeed'
}

/**
 * Finds a transaction that called an XCM precompile directly and failed. Such a transaction's extrinsic still succeeds.
 */
export function revertIn(events: ChainEvent[], facts: BlockFacts): { error: string; eventIndex: number } | undefined {
  const event = events.find(isRevertEvent)
  if (!event || !facts.hasPallet(FRONTIER_PRECOMPILES.get(hexOf(argOf(event, 'to', 1)) ?? '') ?? '')) return undefined
  return { error: kindOf(field(argOf(event, 'exitReason', 3), 'value')) ?? 'Reverted', eventIndex: event.index }
}

const FEE_REPORT = /\.(TransactionFeePaid|AssetTxFeePaid|PGASFeePaid)$/

/** Whether the event reports who paid for the extrinsic, and how much. */
export function isFeeReport({ name }: ChainEvent): boolean {
  return FEE_REPORT.test(name)
}

const PADDED_EVM_ADDRESS = /^0x[0-9a-f]{40}(?=e{24}$)/

interface EvmTransaction {
  hash?: Hex
  /** The address that signed the transaction. */
  from?: Hex
  /** The account as which the transaction ran, if that is not the address itself. */
  account?: Hex
}

/** The EVM transaction or permit that an extrinsic carried, if it carried one. */
export function evmTransactionOf(extrinsic: Extrinsic, events: ChainEvent[]): EvmTransaction {
  const call = readCall(extrinsic.call)
  if (call?.name.endsWith('.dispatch_permit')) return { from: hexOf(field(call.args, 'from')) }
  const payload = call?.name === 'Revive.eth_transact' ? hexOf(field(call.args, 'payload')) : undefined
  if (payload) {
    // No event names the sender's address. But the fee's payer is the sender's account, which is that address padded
    // with 0xee.
    const paid = events.findLast(isFeeReport)
    const account = hexOf(paid && argOf(paid, 'who'))
    return { hash: toHex(keccak_256(toBytes(payload))), from: PADDED_EVM_ADDRESS.exec(account ?? '')?.[0], account }
  }
  const executed = events.findLast(({ name }) => name === 'Ethereum.Executed')
  return executed ? { hash: hexOf(argOf(executed, 'transactionHash', 2)), from: hexOf(argOf(executed, 'from', 0)) } : {}
}
