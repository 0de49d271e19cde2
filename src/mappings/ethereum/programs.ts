// Predicts the program that Bridge Hub will build from an Ethereum message, and send to Asset Hub.
import { Src } from '@subsquid/scale-codec'
import { decodeAbiParameters, parseAbiParameters } from '../../support/abi'
import type { Funds } from '../../xcm/assets'
import { hashOf, toBytes, toHex } from '../../xcm/bytes'
import { type ChainId, neighbour, relayOf } from '../../xcm/chain'
import { type Instruction, type Program, readProgram, topicOf } from '../../xcm/program'
import { ASSET_HUB, assetOfToken, ETHER, ETHEREUM } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import type { ArgsOf } from './abi'
import type { EthereumFacts } from './facts'

export type PayloadV2 = Exclude<ArgsOf<'OutboundMessageAccepted'>['payload'], string>

const AS_ETHEREUM: Instruction = { op: 'origin', change: 'become', path: [`network:${ETHEREUM}`] }

// The variants of version 1's SCALE payload.
const REGISTER_TOKEN = 0
const SEND_TOKEN = 1
const SEND_POLKADOT_TOKEN = 2
const ON_ASSET_HUB = 0
const SHORT_ACCOUNT_ON_PARACHAIN = 2

const dot = (amount: bigint): Funds[] => [{ asset: relayOf(ASSET_HUB), amount: String(amount) }]

/** Polkadot's tokens come out of the bridge's account on Asset Hub. */
function loadOf(funds: Funds): Instruction {
  return { op: 'load', via: funds.asset.startsWith(ETHEREUM) ? 'reserve' : 'withdraw', funds: [funds] }
}

function depositTo(account: Hex, chain: ChainId): Instruction {
  return { op: 'deposit', to: { place: `${chain}/account:${account}`, account }, assets: 'all' }
}

/** Throws if the payload is of no known form. */
export function programOfV1(payload: Hex, topic: Hex, facts: EthereumFacts): Program {
  const src = new Src(toBytes(payload))
  if (src.u8() !== 0) throw new Error('its payload is of an unknown version')
  src.u64()
  const command = src.u8()
  if (command === REGISTER_TOKEN) return [AS_ETHEREUM, { op: 'topic', topic }]
  if (command !== SEND_TOKEN && command !== SEND_POLKADOT_TOKEN) throw new Error('its command is unknown')
  const asset = command === SEND_TOKEN ? assetOfToken(toHex(src.bytes(20))) : facts.foreignAsset(toHex(src.bytes(32)))
  const place = src.u8()
  if (place > SHORT_ACCOUNT_ON_PARACHAIN) throw new Error('its destination is of an unknown kind')
  const to = place === ON_ASSET_HUB ? ASSET_HUB : neighbour(ASSET_HUB, src.u32())
  const deposit = depositTo(toHex(src.bytes(place === SHORT_ACCOUNT_ON_PARACHAIN ? 20 : 32)), to)
  const onwardFee = place === ON_ASSET_HUB ? 0n : src.u128()
  const amount = String(src.u128())
  const fee = src.u128()
  src.assertEOF()
  const onward: Program = [{ op: 'buyExecution', funds: dot(onwardFee) }, deposit, { op: 'topic', topic }]
  return [
    { op: 'load', via: 'teleport', funds: dot(fee + onwardFee) },
    { op: 'buyExecution', funds: dot(fee) },
    { op: 'origin', change: 'descend', path: ['pallet:80'] },
    AS_ETHEREUM,
    loadOf({ asset, amount }),
    { op: 'origin', change: 'clear', path: [] },
    place === ON_ASSET_HUB ? deposit : { op: 'forward', via: 'reserve', to, funds: [], assets: 'all', program: onward },
    { op: 'topic', topic },
  ]
}

const ASSET_FORMS = [parseAbiParameters('address, uint128'), parseAbiParameters('bytes32, uint128')] as const
const RAW_XCM = 0
/** Matches the XCM versions that a later Bridge Hub may decode, but that Waybill can't. */
const LATER_VERSION = /^0x0[6-9]/

/** Throws if an asset is of no known kind. */
export function programOfV2(payload: PayloadV2, nonce: bigint, facts: EthereumFacts): Program {
  const { origin, value, executionFee, xcm } = payload
  const fee = { asset: ETHER, amount: String(executionFee) }
  const assets = payload.assets.map(({ kind, data }): Funds => {
    const form = ASSET_FORMS[kind]
    if (!form) throw new Error('an asset is of an unknown kind')
    const [token, amount] = decodeAbiParameters(form, data)
    return { asset: kind === 0 ? assetOfToken(token) : facts.foreignAsset(token), amount: String(amount) }
  })
  if (xcm.kind === RAW_XCM && LATER_VERSION.test(xcm.data)) throw new Error('its XCM is of a later version')
  // Bridge Hub drops a program that it can't decode, and still sends the assets.
  const own = xcm.kind === RAW_XCM ? readProgram(facts.decodeXcm(xcm.data), ASSET_HUB) : []
  return [
    AS_ETHEREUM,
    loadOf(fee),
    { op: 'buyExecution', funds: [fee] },
    ...[...(value > 0n ? [{ asset: ETHER, amount: String(value) }] : []), ...assets].map(loadOf),
    { op: 'origin', change: 'descend', path: [`account:${origin.toLowerCase()}`] },
    ...own,
    ...(topicOf(own) === null ? [{ op: 'topic', topic: topicOfNonce(nonce) } as const] : []),
  ]
}

/** Bridge Hub's topic for a program that sets none. */
function topicOfNonce(nonce: bigint): Hex {
  const prefix = Buffer.from('SnowbridgeInboundQueueV2')
  const number = Buffer.alloc(8)
  number.writeBigUInt64LE(nonce)
  return hashOf(Buffer.concat([Buffer.of(prefix.length << 2), prefix, number]))
}
