// Snowbridge's contracts, and the forms that its messages have as XCM.
import { isDeepStrictEqual } from 'node:util'
import { ByteSink } from '@subsquid/scale-codec'
import type { AssetId, Funds } from './assets'
import { hashOf, toBytes } from './bytes'
import { type ChainId, isEthereum, isRelay, networkOf, paraIdOf } from './chain'
import { chainOf, type Junction, universalLocationOf, valueOf } from './location'
import type { Instruction, Program } from './program'
import type { Hex } from './value'

export const ETHEREUM: ChainId = 'ethereum:1'
export const ETHER: AssetId = ETHEREUM
export const BRIDGE_HUB: ChainId = 'polkadot:1002'
/** Every message from Ethereum executes on Asset Hub first. */
export const ASSET_HUB: ChainId = 'polkadot:1000'
/** The contract that holds the Ether and the ERC-20s which back those on Asset Hub. */
export const AGENT: Hex = '0xd803472c47a87d7b63e888de53f03b4191b846a8'
/** One contract serves both versions. */
export const GATEWAY: Hex = '0x27ca963c279c93801941e1eb8799c23f407d68e7'
/** Version 1 calls a lane a channel. Version 2 has one, and no name for it. */
export const V2_LANE = 'v2'

/** These contracts forward funds to Base, Optimism or Arbitrum. */
const ADAPTORS = ['0xd3b11c36404b092645522b682832fcdee07d2668']

export function isAdaptor(account: Hex | null | undefined, chain: ChainId | null): boolean {
  return chain === ETHEREUM && ADAPTORS.includes(account ?? '')
}

const ZERO_ADDRESS = `0x${'00'.repeat(20)}`

export function assetOfToken(token: Hex): AssetId {
  return token === ZERO_ADDRESS ? ETHER : `${ETHEREUM}/account:${token.toLowerCase()}`
}

/** The contract of one of Ethereum's own tokens. */
export function tokenOfAsset(asset: AssetId): Hex | undefined {
  const prefix = `${ETHEREUM}/account:`
  return asset.startsWith(prefix) ? asset.slice(prefix.length) : undefined
}

/** Returns a placeholder id for a Polkadot token that Waybill knows only by the gateway's id. */
export function unlocatedAsset(foreignId: Hex): AssetId {
  return `${ETHEREUM}/foreign:${foreignId}`
}

/** `NetworkId`'s variants. */
export const NETWORK_INDEXES = new Map([
  ['polkadot', 2],
  ['kusama', 3],
])

/**
 * Returns the gateway's id for a Polkadot token, which is a hash of a description of its location. Returns undefined if
 * the asset can't have such an id.
 */
export function foreignIdOf(asset: AssetId): Hex | undefined {
  const location = universalLocationOf(asset)
  const chain = chainOf(location)
  const network = NETWORK_INDEXES.get(networkOf(chain))
  const inside = location.slice(universalLocationOf(chain).length).map(describeJunction)
  if (network === undefined || !inside.every((part) => part !== undefined)) return undefined
  const ofChain = () =>
    encoded('ChildChain', (sink) => {
      sink.compact(paraIdOf(chain))
      writeList(sink, inside.length > 0 ? Buffer.concat(inside) : Buffer.of(0))
    })
  if (isRelay(chain) && inside.length > 0) return undefined
  return hashOf(
    encoded('GlobalConsensus', (sink) => {
      sink.u8(network)
      writeList(sink, isRelay(chain) ? Buffer.of() : ofChain())
    }),
  )
}

function describeJunction(junction: Junction): Uint8Array | undefined {
  const value = valueOf(junction)
  if (junction.startsWith('pallet:')) return encoded('PalletInstance', (sink) => sink.u8(Number(value)))
  if (junction.startsWith('index:')) return encoded('GeneralIndex', (sink) => sink.u128(BigInt(value)))
  if (junction.startsWith('key:')) {
    return encoded('GeneralKey', (sink) => sink.bytes(Buffer.concat([toBytes(value)], 32)))
  }
  if (!junction.startsWith('account:')) return undefined
  return encoded(toBytes(value).length > 20 ? 'AccountId32' : 'AccountKey20', (sink) => sink.bytes(toBytes(value)))
}

function encoded(tag: string, write: (sink: ByteSink) => void): Uint8Array {
  const sink = new ByteSink()
  sink.bytes(Buffer.from(tag))
  write(sink)
  return sink.toBytes()
}

function writeList(sink: ByteSink, bytes: Uint8Array): void {
  sink.compact(bytes.length)
  sink.bytes(bytes)
}

/**
 * Returns the chain for which a bridge hub acts in this program. Every message that a user of the hub sends begins by
 * giving up the hub's origin, so only the first change of origin counts.
 */
export function bridgedOriginOf(program: Program): ChainId | undefined {
  const changes = program.filter((instruction) => instruction.op === 'origin')
  const isOfPallet = changes[0]?.change === 'descend' && changes[0].path.every((each) => each.startsWith('pallet:'))
  const [network, inside] = changes.slice(isOfPallet ? 1 : 0)
  if (network?.change !== 'become' || network.path.length !== 1) return undefined
  const isNext = inside?.change === 'descend' && program.indexOf(inside) === program.indexOf(network) + 1
  return chainOf([...network.path, ...(isNext ? inside.path : [])])
}

/** Version 2 loads a fee by itself, and offers all of it before it loads the rest. */
function feeLoadedFirst(program: Program): Funds[] {
  const [load, offer, next] = program.filter((each) => each.op !== 'other')
  const isFee = load?.op === 'load' && offer?.op === 'buyExecution' && isDeepStrictEqual(load.funds, offer.funds)
  return isFee && next?.op !== 'deposit' && next?.op !== 'forward' ? load.funds : []
}

export interface BridgedFunds {
  /** The funds that the sender means to move. */
  sent: Funds[]
  /**
   * The fee that the sender adds in version 2. From Ethereum it pays for Asset Hub's execution, and to Ethereum it pays
   * the relayer.
   */
  fee: Funds[]
}

function bridgedFundsIn(program: Program): BridgedFunds {
  const end = program.findIndex(({ op }) => op !== 'load' && op !== 'buyExecution' && op !== 'other')
  const loads = program.slice(0, end < 0 ? undefined : end).filter((each) => each.op === 'load')
  const fee = feeLoadedFirst(program)
  return { fee, sent: loads.slice(fee.length > 0 ? 1 : 0).flatMap(({ funds }) => funds) }
}

/**
 * Returns undefined unless Bridge Hub built this program from an Ethereum message. The DOT that is loaded before the
 * bridge's origin belongs to the bridge.
 */
export function fundsFromEthereum(program: Program): BridgedFunds | undefined {
  if (!isEthereum(bridgedOriginOf(program) ?? '')) return undefined
  const isNetwork = (each: Instruction) => each.op === 'origin' && each.change === 'become'
  return bridgedFundsIn(program.slice(program.findIndex(isNetwork) + 1))
}

/** Returns the funds of a program that is exported to Ethereum. */
export function fundsToEthereum(program: Program): BridgedFunds {
  return bridgedFundsIn(program)
}
