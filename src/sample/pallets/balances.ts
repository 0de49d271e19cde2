// The events by which a chain's pallets tell that funds moved.
import type { AssetId } from '../../xcm/assets'
import { type ChainId, relayOf, usesRelayToken } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import { locationOf } from '../chain/xcm'
import { palletItem } from '../runtime/encoding'

export function nativeAssetOf(chain: ChainId): AssetId {
  return usesRelayToken(chain) ? relayOf(chain) : chain
}

/** How a chain's pallets name an asset that is not its own token. */
export function tokenOf(chain: ChainId, asset: AssetId): { pallet: string; assetId: unknown } {
  if (asset.startsWith(`${chain}/pallet:50/index:`)) {
    return { pallet: 'Assets', assetId: Number(asset.split(':').at(-1)) }
  }
  return { pallet: 'ForeignAssets', assetId: locationOf(asset, chain) }
}

export function balanceEventsOf(chain: ChainId, asset: AssetId) {
  const event = (native: string, token: string, amount: bigint, accounts: object) => {
    const args = { ...accounts, amount: String(amount), balance: String(amount) }
    if (asset === nativeAssetOf(chain)) return palletItem(`Balances.${native}`, args)
    const { pallet, assetId } = tokenOf(chain, asset)
    return palletItem(`${pallet}.${token}`, { assetId, ...args })
  }
  return {
    burn: (who: Hex, amount: bigint) => event('Burned', 'Burned', amount, { who, owner: who }),
    mint: (who: Hex, amount: bigint) => event('Minted', 'Issued', amount, { who, owner: who }),
    deposit: (who: Hex, amount: bigint) => event('Deposit', 'Deposited', amount, { who }),
    transfer: (from: Hex, to: Hex, amount: bigint) => event('Transfer', 'Transferred', amount, { from, to }),
  }
}
