// Says where the backing of an asset is kept. A holder is a chain that issues a copy of an asset from elsewhere, and
// a reserve is an account on another chain that holds the real asset for it.
import { CHECKING_ACCOUNT, sovereignAccount } from './accounts'
import type { AssetId } from './assets'
import { hashOf } from './bytes'
import { type ChainId, isEthereum, networkOf, relayOf, usesRelayToken } from './chain'
import { homeOf } from './location'
import { AGENT, NETWORK_INDEXES } from './snowbridge'
import type { Hex } from './value'

/** A holder, a hyphen and an asset, such as `polkadot:2034-polkadot:0`. The holder of the system chains is `system`. */
export type BackingId = string

const SYSTEM = 'system'

/**
 * A gauge is one figure in one chain's state: the supply of an asset, or the balance of a reserve. A reserve is a
 * holder's sovereign account, or the checking account that backs the relay's token on all system chains together.
 */
export interface Gauge {
  backing: BackingId
  role: 'supply' | 'sovereign' | 'checking'
  /** Null for a supply. */
  account: Hex | null
}

export const keyOfGauge = ({ backing, role }: Pick<Gauge, 'backing' | 'role'>) => `${role} ${backing}`

export const assetHubOf = (chain: ChainId): ChainId => `${networkOf(chain)}:1000`

/** Whether this is the relay's token on the relay or on a system chain. Those chains teleport it among themselves. */
export function isTeleported(asset: AssetId, chain: ChainId): boolean {
  return !isEthereum(chain) && usesRelayToken(chain) && asset === relayOf(chain)
}

export function backingOf(holder: ChainId, asset: AssetId): BackingId {
  return `${isTeleported(asset, holder) ? SYSTEM : holder}-${asset}`
}

/** The holder is null for the system chains. */
export function partsOfBacking(id: BackingId): { holder: ChainId | null; asset: AssetId } {
  const holder = id.slice(0, id.indexOf('-'))
  return { holder: holder === SYSTEM ? null : holder, asset: id.slice(holder.length + 1) }
}

/** Returns the chains whose reserves together back a holder's supply. The system chains have none in this sense. */
export function reserveChainsOf(holder: ChainId, asset: AssetId): ChainId[] {
  const home = homeOf(asset)
  if (home === holder || isEthereum(holder) || isTeleported(asset, holder)) return []
  if (networkOf(home) === networkOf(holder)) return asset === relayOf(holder) ? [home, assetHubOf(holder)] : [home]
  if (holder !== assetHubOf(holder)) return [assetHubOf(holder)]
  if (!isEthereum(home)) return [assetHubOf(home)]
  // Snowbridge ends at Polkadot's Asset Hub, so another network gets Ethereum's tokens from there.
  return networkOf(holder) === 'polkadot' ? [home] : ['polkadot:1000']
}

/** Returns the account in which `reserve` keeps the backing of `holder`, if Waybill can derive it. */
export function reserveAccountOf(holder: ChainId, reserve: ChainId): Hex | undefined {
  if (isEthereum(reserve)) return AGENT
  if (networkOf(holder) === networkOf(reserve)) return sovereignAccount(holder, reserve)
  const network = NETWORK_INDEXES.get(networkOf(holder))
  if (network === undefined) return undefined
  const paraId = Buffer.alloc(4)
  paraId.writeUInt32LE(1000)
  return hashOf(Buffer.concat([Buffer.from('glblcnsnss/prchn_'), Buffer.from([network]), paraId]))
}

export function supplyGaugeOf(holder: ChainId, asset: AssetId): Gauge {
  return { backing: backingOf(holder, asset), role: 'supply', account: null }
}

export function checkingGaugeOf(chain: ChainId): Gauge {
  return { backing: backingOf(chain, relayOf(chain)), role: 'checking', account: CHECKING_ACCOUNT }
}

/** Returns the gauges of the reserves that `chain` keeps of an asset for any of these holders. */
export function sovereignGaugesOf(chain: ChainId, asset: AssetId, holders: ChainId[]): Gauge[] {
  return holders.flatMap((holder): Gauge[] => {
    const account = reserveChainsOf(holder, asset).includes(chain) && reserveAccountOf(holder, chain)
    return account ? [{ backing: backingOf(holder, asset), role: 'sovereign', account }] : []
  })
}
