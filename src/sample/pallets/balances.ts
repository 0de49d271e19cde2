// Changes a chain's balances, and returns the events by which its pallets report the changes.
import { palletAccount } from '../../xcm/accounts'
import type { AssetId } from '../../xcm/assets'
import { type ChainId, relayOf, usesRelayToken } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Draft } from '../chain/chain'
import type { Amount, SampleTransfer } from '../chain/transfers'
import { locationOf } from '../chain/xcm'
import { palletItem } from '../runtime/encoding'

export const TREASURY = palletAccount('py/trsry')
const POOL = palletAccount('py/ascon')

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

/**
 * If a transfer is given, the changes are recorded on it. Changes of reserves, pools and fee collectors belong to no
 * transfer.
 */
export function balancesOf({ chain, touched }: Draft, asset: AssetId, transfer?: SampleTransfer) {
  const change = (account: Hex, amount: bigint, owner: SampleTransfer | undefined) => {
    chain.changeBalance(account, asset, amount)
    touched.add(asset)
    owner?.balanceChanges.push({ chain: chain.id, account, asset, amount })
  }
  const event = (native: string, token: string, amount: bigint, accounts: object) => {
    const args = { ...accounts, amount: String(amount), balance: String(amount) }
    if (asset === nativeAssetOf(chain.id)) return palletItem(`Balances.${native}`, args)
    const { pallet, assetId } = tokenOf(chain.id, asset)
    return palletItem(`${pallet}.${token}`, { assetId, ...args })
  }
  const single = (native: string, token: string, sign: bigint) => (who: Hex, amount: bigint) => {
    change(who, sign * amount, transfer)
    return event(native, token, amount, { who, owner: who })
  }
  const between = (payee: SampleTransfer | undefined) => (from: Hex, to: Hex, amount: bigint) => {
    change(from, -amount, transfer)
    change(to, amount, payee)
    return event('Transfer', 'Transferred', amount, { from, to })
  }
  return {
    burn: single('Burned', 'Burned', -1n),
    withdraw: single('Withdraw', 'Withdrawn', -1n),
    mint: single('Minted', 'Issued', 1n),
    deposit: single('Deposit', 'Deposited', 1n),
    pay: between(transfer),
    putInReserve: between(undefined),
  }
}

export function swapInPool(draft: Draft, sold: Amount, bought: Amount): object[] {
  const path = [sold, bought].map(({ asset, amount }) => [locationOf(asset, draft.chain.id), String(amount)])
  return [
    balancesOf(draft, bought.asset).withdraw(POOL, bought.amount),
    balancesOf(draft, sold.asset).deposit(POOL, sold.amount),
    palletItem('AssetConversion.SwapCreditExecuted', {
      amountIn: String(sold.amount),
      amountOut: String(bought.amount),
      path,
    }),
  ]
}
