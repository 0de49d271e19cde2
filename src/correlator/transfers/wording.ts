// How an explanation writes amounts and accounts.
import { BigDecimal } from '@subsquid/big-decimal'
import type { AssetLabel } from '../../assets'
import { WELL_KNOWN_ASSETS } from '../../assets/well-known'
import { palletIdOf, TREASURY_PALLET } from '../../xcm/accounts'
import { addressOn } from '../../xcm/address'
import { type AssetId, type Funds, totalsOf } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'

/**
 * Gives an asset's label from the published list. A chain's registry is not used for sentences: anyone can write any
 * text there, and a stored explanation would then depend on the order in which chains are indexed.
 */
export type LabelOf = (asset: AssetId) => AssetLabel | undefined

const LIST = new Intl.ListFormat('en-GB')

/** Sums the funds by asset. Only a well-known asset goes by its symbol alone, because a symbol can be copied. */
export function amountsInWords(funds: Funds[], labelOf: LabelOf): string {
  const amounts = [...totalsOf(funds)].map(([asset, amount]) => {
    const label = labelOf(asset)
    if (!label) return `${amount} base ${amount === 1n ? 'unit' : 'units'} of ${asset}`
    const written = `${BigDecimal(amount, label.decimals).toFixed()} ${label.symbol}`
    return asset in WELL_KNOWN_ASSETS ? written : `${written} (${asset})`
  })
  return LIST.format(amounts)
}

export function accountInWords(account: Hex, chain: ChainId): string {
  const pallet = palletIdOf(account)
  const address = addressOn(account, chain)
  if (pallet === TREASURY_PALLET) return `the treasury (${address})`
  return pallet ? `the account of the pallet ${pallet} (${address})` : address
}
