// The executor's holding register, as far as a block shows what is in it.
import type { Selection } from '../../../xcm/arguments'
import type { AssetId, Funds } from '../../../xcm/assets'
import { least } from '../../../xcm/holding'
import type { Cargo } from './execution'
import type { Slot } from './journal'
import { funds } from './movements'

/** An amount is unmeasured if no event shows how much came in. Only the instructions that take it will show that. */
export type Amount = { kind: 'exact'; value: bigint } | { kind: 'unmeasured' }

/** What an instruction's filter selects of one asset. */
export interface Portion {
  asset: AssetId
  amount: Amount
}

/** How an unmeasured amount came into holding, and the place of its movement in the journal. */
export interface Arrival {
  kind: 'BOUGHT' | 'CARRIED_IN'
  slot: Slot
}

/** For an unmeasured asset, `known` is all that was seen to come in less all that was seen to go out. It may be negative. */
export type Held = { kind: 'exact'; value: bigint } | { kind: 'unmeasured'; known: bigint; arrival: Arrival }

/**
 * An instruction that took all that was left of an asset, with no event to show the amount. The amount is known only
 * at the end of the walk, once the execution's fee is.
 */
export type RemainderTaker =
  | { kind: 'deposit' }
  | { kind: 'message'; cargo: Cargo }
  | { kind: 'sale'; slot: Slot; soldFor: AssetId | undefined }
  | { kind: 'burn'; slot: Slot }

export function covers(amount: Amount, wanted: string | bigint): boolean {
  return amount.kind === 'unmeasured' || amount.value >= BigInt(wanted)
}

export function isExactly(amount: Amount, stated: string | bigint | undefined): boolean {
  return amount.kind === 'exact' && stated !== undefined && amount.value === BigInt(stated)
}

/**
 * No event states the execution's fee when it is paid, so the fee stays in this register until the walk ends. An
 * asset that the real register no longer has can therefore still be here. `emptied` lists those assets.
 */
export class HoldingRegister {
  /** The assets of which an instruction was seen to take all that there was. */
  readonly emptied = new Set<AssetId>()
  readonly remainders = new Map<AssetId, RemainderTaker>()
  private readonly assets = new Map<AssetId, Held>()

  get(asset: AssetId): Held {
    return this.assets.get(asset) ?? { kind: 'exact', value: 0n }
  }

  /** The amount of an asset that was seen to come in and has not been taken. */
  knownAmountOf(asset: AssetId): bigint {
    const held = this.get(asset)
    return held.kind === 'exact' ? held.value : held.known
  }

  has(asset: AssetId): boolean {
    return covers(this.get(asset), 1n)
  }

  add({ asset, amount }: Funds): void {
    this.change(asset, BigInt(amount))
    this.emptied.delete(asset)
  }

  addUnmeasured(asset: AssetId, arrival: Arrival): void {
    this.assets.set(asset, { kind: 'unmeasured', known: this.knownAmountOf(asset), arrival })
    this.emptied.delete(asset)
  }

  /** Takes as much of the funds as there is, and returns the part that was lacking. */
  take({ asset, amount }: Funds): Funds {
    const held = this.get(asset)
    const taken = held.kind === 'exact' ? least(BigInt(amount), held.value) : BigInt(amount)
    this.change(asset, -taken)
    return funds(asset, BigInt(amount) - taken)
  }

  /** Returns what a filter would take, without taking it. */
  select(selection: Selection = 'all'): Portion[] {
    const limits = selection === 'all' ? undefined : new Map(selection.map(({ asset, amount }) => [asset, amount]))
    return [...this.assets].flatMap(([asset, held]): Portion[] => {
      if (!this.has(asset) || limits?.has(asset) === false) return []
      const limit = limits?.get(asset)
      const isLimited = limit !== undefined && covers(held, limit)
      return [{ asset, amount: isLimited ? { kind: 'exact', value: BigInt(limit) } : held }]
    })
  }

  private change(asset: AssetId, by: bigint): void {
    const held = this.get(asset)
    const next = this.knownAmountOf(asset) + by
    this.assets.set(asset, held.kind === 'exact' ? { ...held, value: next } : { ...held, known: next })
  }
}
