// Writes XCM version 5, with locations relative to a given chain. This is the reverse of `src/xcm`.
import type { AssetId } from '../../xcm/assets'
import { type ChainId, networkOf, usesRelayToken } from '../../xcm/chain'
import { type Junction, reanchor, universalLocationOf, valueOf } from '../../xcm/location'
import type { Hex } from '../../xcm/value'
import { variant } from '../runtime/encoding'

export function versioned(value: unknown): object {
  return variant('V5', value)
}

export function locationOf(id: string, on: ChainId): object {
  const { parents, interior } = reanchor(universalLocationOf(id), on)
  const path = interior.length > 0 ? variant(`X${interior.length}`, interior.map(junctionOf)) : variant('Here')
  return { parents, interior: path }
}

export function accountLocation(account: Hex, on: ChainId): object {
  return locationOf(`${on}/account:${account}`, on)
}

/**
 * Returns an account's location as its own chain writes a signer. The location has the runtime's network, which for the
 * parachain is Kusama.
 */
export function signedLocation(account: Hex, on: ChainId): object {
  const junction = {
    ...junctionOf(`account:${account}`),
    network: junctionOf(`network:${usesRelayToken(on) ? networkOf(on) : 'kusama'}`).value,
  }
  return { parents: 0, interior: variant('X1', [junction]) }
}

export function assetOf(asset: AssetId, amount: bigint, on: ChainId): object {
  return { id: locationOf(asset, on), fun: variant('Fungible', String(amount)) }
}

export function junctionOf(junction: Junction): { __kind: string; value?: unknown; [name: string]: unknown } {
  const value = valueOf(junction)
  if (junction.startsWith('parachain:')) return variant('Parachain', Number(value))
  if (junction.startsWith('pallet:')) return variant('PalletInstance', Number(value))
  if (junction.startsWith('index:')) return variant('GeneralIndex', value)
  if (junction.startsWith('account:')) {
    return { __kind: value.length > 42 ? 'AccountId32' : 'AccountKey20', id: value, key: value }
  }
  if (junction === 'network:ethereum:1') return variant('GlobalConsensus', { __kind: 'Ethereum', chainId: 1 })
  if (junction.startsWith('network:')) {
    return variant('GlobalConsensus', variant(value === 'kusama' ? 'Kusama' : 'Polkadot'))
  }
  throw new Error(`The sample network can't write the junction ${junction}`)
}
