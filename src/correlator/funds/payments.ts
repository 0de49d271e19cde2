// Says which of the credits around an execution its message made, and of which asset.
import { type Credit, type Executed, NATIVE_CURRENCY } from '../../observations'
import { distinct, groupBy, theOnly } from '../../support/collections'
import { accountsOf } from '../../xcm/accounts'
import { type AssetId, type Funds, inHoldingOrder, totalsOf } from '../../xcm/assets'
import { type ChainId, relayOf } from '../../xcm/chain'
import { fundsOf, instructionsOf, recipientsOf } from '../../xcm/itinerary'
import { chainOf, universalLocationOf } from '../../xcm/location'
import type { Program } from '../../xcm/program'

export interface Payment extends Funds {
  account: string
  moved: boolean
}

/** `isWhole` is false where a recipient or a credit to one could not be placed, so that sums would be wrong. */
export function paymentsOf(program: Program, { chain, credits }: Executed): { payments: Payment[]; isWhole: boolean } {
  const payees = recipientsOf(program).map((recipient) => accountsOf(recipient, chain))
  const mayMove = instructionsOf(program, 'transfer').length > 0
  const own = credits.filter(({ account, moved }) => payees.flat().includes(account) && (mayMove || !moved))

  const incoming = totalsOf(fundsOf(program))
  const wanted = instructionsOf(program, 'exchange').flatMap(({ want }) => want.map(({ asset }) => asset))
  const assetOf = identify(own, incoming, wanted, chain)
  const named = own.flatMap(({ currency, account, amount, moved }) => {
    const asset = assetOf.get(currency)
    return asset ? [{ asset, account, amount, moved }] : []
  })

  const payments = [...groupBy(named, ({ asset }) => asset)].flatMap(([asset, all]) => {
    // A block's hooks run just before its messages, and may pay the same account.
    const kept = all.slice(-payees.length)
    const limit = wanted.includes(asset) ? undefined : incoming.get(asset)
    while (limit !== undefined && (totalsOf(kept).get(asset) ?? 0n) > limit) kept.shift()
    return kept
  })
  const isPlaced = ({ asset, currency }: Credit) => asset !== null || assetOf.has(currency)
  return { payments, isWhole: payees.every((accounts) => accounts.length > 0) && own.every(isPlaced) }
}

/** Maps the chain's own names for currencies to the assets of the message, the surest evidence first. */
function identify(credits: Credit[], incoming: Map<AssetId, bigint>, wanted: AssetId[], chain: ChainId) {
  const assets = distinct([...incoming.keys(), ...wanted])
  const assetOf = new Map<string, AssetId>()
  for (const { currency, asset, listedAsset } of credits) {
    const stated = asset ?? listedAsset
    if (stated && assets.includes(stated)) assetOf.set(currency, stated)
  }

  const unplaced = inHoldingOrder(assets, chain).filter((asset) => ![...assetOf.values()].includes(asset))
  const unnamed = credits.filter(({ currency, asset }) => !asset && !assetOf.has(currency))
  const lastOfEach = [...groupBy(unnamed, ({ currency }) => currency).values()].flatMap((own) => own.slice(-1))
  const fits = ({ currency, amount }: Credit, asset: AssetId | undefined) =>
    asset !== undefined &&
    (currency !== NATIVE_CURRENCY || asset === relayOf(chain) || chainOf(universalLocationOf(asset)) === chain) &&
    (wanted.includes(asset) || BigInt(amount) <= (incoming.get(asset) ?? 0n))

  const isOneEach = lastOfEach.length === unplaced.length && lastOfEach.every((one, at) => fits(one, unplaced[at]))
  for (const [index, credit] of lastOfEach.entries()) {
    const exact = unplaced.filter((asset) => fits(credit, asset) && incoming.get(asset) === BigInt(credit.amount))
    const possible = unplaced.filter((asset) => fits(credit, asset))
    const isUncontested = (asset: AssetId) => lastOfEach.filter((other) => fits(other, asset)).length === 1
    const sole = theOnly(possible)
    const asset = isOneEach ? unplaced[index] : (theOnly(exact) ?? (sole && isUncontested(sole) ? sole : undefined))
    if (asset) assetOf.set(credit.currency, asset)
  }
  return assetOf
}
