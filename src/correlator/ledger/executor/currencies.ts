// A chain's events name an asset by the chain's own currency id. If no registry gives its location, the message has to
// show which asset it is.
import { type CurrencyAmount, type MoneyEvent, NATIVE_CURRENCY } from '../../../observations'
import { groupBy, theOnly } from '../../../support/collections'
import { type AssetId, inHoldingOrder, itemOf } from '../../../xcm/assets'
import { type ChainId, relayOf } from '../../../xcm/chain'
import { homeOf } from '../../../xcm/location'
import { type Amount, covers, isExactly, type Portion } from './holding-register'

export class Currencies {
  private readonly assetByCurrency = new Map<string, AssetId>()

  /** `assets` are those that the execution's programs name. */
  constructor(
    private readonly chain: ChainId,
    private readonly assets: Set<AssetId>,
    events: MoneyEvent[],
  ) {
    for (const event of events) {
      const asset = 'currency' in event && this.assetOf(event)
      if (asset) this.learn(event, asset)
    }
  }

  assetOf({ currency, asset, listedAsset }: CurrencyAmount): AssetId | undefined {
    const listed = listedAsset && this.assets.has(listedAsset) ? listedAsset : undefined
    return asset ?? this.assetByCurrency.get(currency) ?? listed
  }

  /** Whether any event has shown the chain's currency id for this asset. */
  knows(asset: AssetId): boolean {
    return [...this.assetByCurrency.values()].includes(asset)
  }

  mayBe(named: CurrencyAmount, asset: AssetId): boolean {
    const known = this.assetOf(named)
    if (known) return known === asset
    if (itemOf(named.currency) !== itemOf(asset)) return false
    const isChainsOwn = asset === relayOf(this.chain) || homeOf(asset) === this.chain
    return !this.knows(asset) && (named.currency !== NATIVE_CURRENCY || isChainsOwn)
  }

  learn({ currency }: CurrencyAmount, asset: AssetId): void {
    this.assetByCurrency.set(currency, asset)
  }

  /**
   * Learns which asset each credit of one deposit paid, given that it paid at most `selected`. The surest evidence is
   * used first.
   */
  learnFromDeposit(credits: CurrencyAmount[], selected: Portion[]): void {
    const limits = new Map(selected.map(({ asset, amount }) => [asset, amount]))
    const unplaced = inHoldingOrder([...limits.keys()], this.chain).filter((asset) => !this.knows(asset))
    const limitOf = (asset: AssetId): Amount => limits.get(asset) ?? { kind: 'exact', value: 0n }
    const fits = (credit: CurrencyAmount, asset: AssetId | undefined) =>
      asset !== undefined && this.mayBe(credit, asset) && covers(limitOf(asset), credit.amount)
    const unnamed = credits.filter((credit) => unplaced.some((asset) => fits(credit, asset)))
    const firsts = [...groupBy(unnamed, ({ currency }) => currency).values()].flatMap((own) => own.slice(0, 1))

    // A deposit pays the assets in the order in which holding sorts them.
    const isOneEach = firsts.length === unplaced.length && firsts.every((credit, at) => fits(credit, unplaced[at]))
    const placed = firsts.map((credit, at) => {
      if (isOneEach) return unplaced[at]
      const possible = unplaced.filter((asset) => fits(credit, asset))
      const exact = theOnly(possible.filter((asset) => isExactly(limitOf(asset), credit.amount)))
      const sole = theOnly(possible)
      return exact ?? (firsts.filter((other) => fits(other, sole)).length === 1 ? sole : undefined)
    })
    for (const [at, credit] of firsts.entries()) {
      const asset = placed[at]
      if (asset) this.learn(credit, asset)
    }
  }
}
