// A transfer's movements, arranged for drawing.
import type { AssetLabel, Movement, Row } from './api/fragments'

export interface Funds {
  asset: AssetLabel
  amount: string
}

const KINDS_IN: Movement['kind'][] = ['DEBITED', 'CLAIMED', 'BOUGHT', 'CARRIED_IN']

export function isCredit({ kind }: Movement): boolean {
  return kind === 'PAID' || kind === 'REFUNDED'
}

/** Adds up the items that have the same asset and key. Each sum takes the position of its first item. */
export function totalsOf<Item extends Funds>(items: Item[], keyOf: (item: Item) => string = () => ''): Item[] {
  const totals = new Map<string, Item>()
  for (const item of items) {
    const key = `${item.asset.id} ${keyOf(item)}`
    const earlier = totals.get(key)
    totals.set(key, earlier ? { ...earlier, amount: String(BigInt(earlier.amount) + BigInt(item.amount)) } : item)
  }
  return [...totals.values()]
}

export interface AssetFlow {
  asset: AssetLabel
  sources: Movement[]
  /** Each movement has its share of all that came in, from 0 to 1. */
  ends: (Movement & { share: number })[]
  /** True if the whole asset was spent on fees. */
  isAllFees: boolean
}

const SHARE_STEPS = 10_000n

/** Returns one flow for each asset. The assets that were sent come first, in the order in which they came in. */
export function flowsOf(movements: Movement[]): AssetFlow[] {
  const incoming = movements.filter(({ kind }) => KINDS_IN.includes(kind))
  const flows = totalsOf(incoming).map(({ asset, amount: total }) => {
    const isOwn = (movement: Movement) => movement.asset.id === asset.id
    const ends = movements
      .filter((movement) => isOwn(movement) && !incoming.includes(movement))
      .map((movement) => ({
        ...movement,
        share: Number((BigInt(movement.amount) * SHARE_STEPS) / BigInt(total)) / Number(SHARE_STEPS),
      }))
    const sources = totalsOf(incoming.filter(isOwn), ({ kind, chain, account }) => `${kind} ${chain.id} ${account}`)
    return { asset, sources, ends, isAllFees: ends.every(({ kind }) => kind === 'FEE') }
  })
  return flows.toSorted((a, b) => Number(a.isAllFees) - Number(b.isAllFees))
}

/** Splits a transfer's assets into those that it is meant to move, and those that only pay its fees. */
export function byPurpose(assets: Row['assets'], movements: Movement[]): [main: Row['assets'], aside: Row['assets']] {
  const paysFees = ({ asset, amountSent }: Row['assets'][number]) =>
    amountSent !== null && movements.some((each) => each.feeKind === 'EXECUTION' && each.asset.id === asset.id)
  const main = assets.filter((each) => !paysFees(each))
  return main.some(({ amountSent }) => amountSent) ? [main, assets.filter(paysFees)] : [assets, []]
}

/** Whether a movement is under a hundredth of its asset. A payment never counts as dust, however small it is. */
export function isDust({ kind, share }: AssetFlow['ends'][number]): boolean {
  return share < 0.01 && kind !== 'PAID'
}
