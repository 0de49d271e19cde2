// What Snowbridge's gateway does on Ethereum: it logs the messages that it accepts, and runs those that relayers bring.
import { ByteSink } from '@subsquid/scale-codec'
import {
  encodeAbiParameters,
  keccak256,
  pad,
  parseAbiParameters,
  stringToHex,
  toEventSelector,
} from '../../support/abi'
import { hashOf, toBytes, toHex, ZERO_HASH } from '../../xcm/bytes'
import { paraIdOf } from '../../xcm/chain'
import { AGENT, foreignIdOf, GATEWAY, tokenOfAsset } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import type { Crossing } from '../chain/chain'
import type { SampleEthereum } from '../chain/ethereum'
import { forwardedProgramOf, type Parcel, withTopic } from '../chain/programs'
import { ASSET_HUB, BRIDGE_HUB, ETH, ETHEREUM, ETHEREUM_FEES } from '../chain/transfers'
import { versioned } from '../chain/xcm'
import { type EthereumTransaction, quantity } from '../node/ethereum-rpc'
import type { Encoder } from '../runtime/encoding'
import { addHop } from './messages'

export const CHANNEL = hashOf(Buffer.from('sample channel'))
const RELAYER = `0x${'7e'.repeat(20)}`
const ZERO_ADDRESS = `0x${'00'.repeat(20)}`

type Log = EthereumTransaction['receipt']['logs'][number]

/** A block that is being built. */
export interface EthereumDraft {
  chain: SampleEthereum
  /** Whether a node serves Ethereum. If none does, tests don't expect Waybill to know this block. */
  isServed: boolean
  height: number
  time: number
  transactions: EthereumTransaction[]
  crossings: Crossing[]
}

const abi = (types: string, ...values: unknown[]): Hex => encodeAbiParameters(parseAbiParameters(types), values)
const word = (value: Hex | number) => pad((typeof value === 'number' ? quantity(value) : value) as `0x${string}`)

function logOf(event: string, indexed: (Hex | number)[], data: Hex, address = GATEWAY): Log {
  return { address, topics: [toEventSelector(event), ...indexed.map(word)], data }
}

function apply(draft: EthereumDraft, from: Hex, value: bigint, input: Hex, logs: Log[]): Hex {
  const hash = keccak256(stringToHex(JSON.stringify([from, logs])))
  const gas = { gasUsed: quantity(ETHEREUM_FEES.gasUsed), effectiveGasPrice: quantity(ETHEREUM_FEES.gasPrice) }
  const transaction = { hash, from, to: GATEWAY, value: quantity(value), input, receipt: { ...gas, logs } }
  draft.transactions.push(transaction)
  return hash
}

function proofOf({ height, time }: EthereumDraft, logs: Log[]): Crossing['proof'] {
  return { data: logs.at(-1)?.data ?? '0x', blockNumber: height, timestamp: Math.floor(time / 1000) }
}

/** Returns the token's contract, zeros for Ether, or undefined for one of Polkadot's tokens. */
const tokenOf = (asset: string) => (asset === ETH ? ZERO_ADDRESS : tokenOfAsset(asset))

/** `encoder` writes the XCM of version 2. */
export function sendFromEthereum(draft: EthereumDraft, parcel: Parcel, encoder: Encoder): void {
  const { transfer, asset, amount, topic } = parcel
  const { sender: account, snowbridge: version = 1 } = transfer
  const { gasUsed, gasPrice, bridge } = ETHEREUM_FEES
  const nonce = draft.chain.nextNonce(version)
  const logs = version === 2 ? acceptedByV2(parcel, nonce, encoder) : acceptedByV1(parcel, nonce)
  const hash = apply(draft, account, bridge + (asset === ETH ? amount : 0n), '0x', logs)
  const hop = addHop(parcel, { from: ETHEREUM, to: BRIDGE_HUB, topic, sentBlock: draft.height })
  draft.crossings.push({ parcel, hop, hub: BRIDGE_HUB, nonce, proof: proofOf(draft, logs) })
  transfer.sentBlock = draft.height
  if (tokenOf(asset)) draft.chain.changeAgent(asset, amount)
  if (version === 2) draft.chain.changeAgent(ETH, bridge)
  if (version === 2) transfer.fees.push({ kind: 'DELIVERY', chain: ETHEREUM, asset: ETH, amount: bridge })
  // Version 1's log, which Bridge Hub shows too, names no sender.
  if (draft.isServed || version === 2) {
    transfer.balanceChanges.push({ chain: ETHEREUM, account, asset, amount: -amount })
    transfer.balanceChanges.push({ chain: ETHEREUM, account, asset: ETH, amount: -bridge })
  }
  if (!draft.isServed) return
  transfer.evmTransactionHash = hash
  transfer.fees.push({ kind: 'TRANSACTION', chain: ETHEREUM, asset: ETH, amount: gasUsed * gasPrice })
  transfer.balanceChanges.push({ chain: ETHEREUM, account, asset: ETH, amount: -gasUsed * gasPrice })
}

/** The sample's chains take their fees from the asset, so the payload offers no DOT. */
function acceptedByV1({ transfer, asset, amount, beneficiary, topic = ZERO_HASH }: Parcel, nonce: number): Log[] {
  const token = tokenOf(asset)
  const paraId = paraIdOf(transfer.to)
  const sink = new ByteSink()
  sink.u8(0)
  sink.u64(1n)
  sink.u8(token ? 1 : 2)
  sink.bytes(toBytes(token ?? foreignIdOf(asset) ?? ZERO_HASH))
  sink.u8(transfer.to === ASSET_HUB ? 0 : 1)
  if (transfer.to !== ASSET_HUB) sink.u32(paraId)
  sink.bytes(toBytes(beneficiary))
  if (transfer.to !== ASSET_HUB) sink.u128(0n)
  sink.u128(amount)
  sink.u128(0n)
  return [
    logOf(
      'TokenSent(address,address,uint32,(uint8,bytes),uint128)',
      [token ?? AGENT, transfer.sender, paraId],
      abi('(uint8, bytes), uint128', [1, beneficiary], amount),
    ),
    logOf(
      'OutboundMessageAccepted(bytes32,uint64,bytes32,bytes)',
      [CHANNEL, topic],
      abi('uint64, bytes', nonce, toHex(sink.toBytes())),
    ),
  ]
}

function acceptedByV2(parcel: Parcel, nonce: number, encoder: Encoder): Log[] {
  const { transfer, asset, amount, topic } = parcel
  const token = tokenOf(asset)
  const moved = token
    ? [0, abi('address, uint128', token, amount)]
    : [1, abi('bytes32, uint128', foreignIdOf(asset), amount)]
  const xcm = encoder.named('xcm::VersionedXcm', versioned(withTopic(forwardedProgramOf(parcel), topic)))
  const payload = [
    transfer.sender,
    asset === ETH ? [] : [moved],
    [0, xcm],
    '0x',
    asset === ETH ? amount : 0n,
    0n,
    ETHEREUM_FEES.bridge,
  ]
  const type = '(address,(uint8,bytes)[],(uint8,bytes),bytes,uint128,uint128,uint128)'
  return [logOf(`OutboundMessageAccepted(uint64,${type})`, [], abi(`uint64, ${type}`, nonce, payload))]
}

/** Only version 2 reports the result back to Bridge Hub. */
export function dispatchOnEthereum(draft: EthereumDraft, crossing: Crossing): void {
  const { parcel, hop, nonce } = crossing
  const { transfer, asset, amount, beneficiary, topic } = parcel
  const succeeded = transfer.fate === 'delivered'
  const isV2 = transfer.snowbridge === 2
  const token = tokenOfAsset(asset)
  const paid =
    token && succeeded
      ? [logOf('Transfer(address,address,uint256)', [AGENT, beneficiary], abi('uint256', amount), token)]
      : []
  const failed = isV2 && !succeeded ? [logOf('CommandFailed(uint64,uint256)', [nonce], abi('uint256', 0))] : []
  const outcome = isV2
    ? logOf(
        'InboundMessageDispatched(uint64,bytes32,bool,bytes32)',
        [nonce],
        abi('bytes32, bool, bytes32', topic, succeeded, ZERO_HASH),
      )
    : logOf(
        'InboundMessageDispatched(bytes32,uint64,bytes32,bool)',
        [CHANNEL, topic ?? ZERO_HASH],
        abi('uint64, bool', nonce, succeeded),
      )
  apply(draft, RELAYER, 0n, isV2 ? submitV2(parcel, nonce) : submitV1(parcel, nonce), [...paid, ...failed, outcome])
  if (succeeded && tokenOf(asset)) draft.chain.changeAgent(asset, -amount)
  if (isV2) draft.crossings.push({ ...crossing, hub: BRIDGE_HUB, proof: proofOf(draft, [outcome]) })
  if (!isV2 && !draft.isServed) return
  hop.receivedBlock = draft.height
  transfer.receivedBlock = draft.height
  if (!succeeded) {
    transfer.error = isV2 && draft.isServed ? 'CommandFailed' : null
    return
  }
  transfer.amountReceived = amount
  transfer.received.push({ asset, amount })
  transfer.balanceChanges.push({ chain: ETHEREUM, account: beneficiary, asset, amount })
}

function mintOf({ asset, beneficiary, amount }: Parcel): Hex {
  return abi('bytes32, address, uint128', foreignIdOf(asset), beneficiary, amount)
}

function submitV1(parcel: Parcel, nonce: number): Hex {
  const { asset, beneficiary, amount, topic } = parcel
  const token = tokenOf(asset)
  const command = token
    ? [9, abi('bytes32, address, address, uint128', ZERO_HASH, token, beneficiary, amount)]
    : [11, mintOf(parcel)]
  const message = abi('(bytes32,uint64,uint8,bytes,uint64,uint256,uint256,bytes32)', [
    CHANNEL,
    nonce,
    ...command,
    0,
    0,
    0,
    topic,
  ])
  return `0xdf4ed829${message.slice(2)}`
}

function submitV2(parcel: Parcel, nonce: number): Hex {
  const { asset, beneficiary, amount, topic } = parcel
  const token = tokenOf(asset)
  const command = token ? [2, 0, abi('address, address, uint128', token, beneficiary, amount)] : [4, 0, mintOf(parcel)]
  return `0xde469bc7${abi('(bytes32,uint64,bytes32,(uint8,uint64,bytes)[])', [ZERO_HASH, nonce, topic, [command]]).slice(2)}`
}
