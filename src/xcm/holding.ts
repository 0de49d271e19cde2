import type { Selection } from './arguments'
import { type AssetId, type Funds, totalsOf } from './assets'

/** The executor's holding register, or any other collection of funds. */
export class Holding {
  private readonly amounts: Map<AssetId, bigint>

  constructor(funds: Funds[] = []) {
    this.amounts = totalsOf(funds)
  }

  amountOf(asset: AssetId): bigint {
    return this.amounts.get(asset) ?? 0n
  }

  get funds(): Funds[] {
    return [...this.amounts].flatMap(([asset, amount]) => (amount > 0n ? [{ asset, amount: String(amount) }] : []))
  }

  add({ asset, amount }: Funds): void {
    this.amounts.set(asset, this.amountOf(asset) + BigInt(amount))
  }

  /** Takes as much of the amount as is held, and returns the part that was missing. */
  take({ asset, amount }: Funds): Funds {
    const taken = least(BigInt(amount), this.amountOf(asset))
    this.amounts.set(asset, this.amountOf(asset) - taken)
    return { asset, amount: String(BigInt(amount) - taken) }
  }

  /**
   * Returns the funds that a filter would take. Earlier releases stored no filter, so the default is `all`, which
   * nearly every filter is.
   */
  select(selection: Selection = 'all'): Funds[] {
    if (selection === 'all') return this.funds
    const limits = new Map(selection.map(({ asset, amount }) => [asset, amount]))
    return this.funds
      .filter(({ asset }) => limits.has(asset))
      .map(({ asset, amount }) => ({
        asset,
        amount: String(least(BigInt(amount), BigInt(limits.get(asset) ?? amount))),
      }))
  }
}

export function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b
}

/** Returns the amount that a filter states for an asset, or undefined if the filter takes all of it. */
export function statedAmountOf(selection: Selection | undefined, asset: AssetId): string | undefined {
  return Array.isArray(selection) ? selection.find((item) => item.asset === asset)?.amount : undefined
}

export function takesRest(selection: Selection | undefined): boolean {
  return !Array.isArray(selection) || selection.some(({ amount }) => amount === undefined)
}
