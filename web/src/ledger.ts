// A transfer's movements, arranged for drawing.
import { isEthereum } from '../../src/xcm/chain'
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

/** Returns one flow for each asset. The `main` assets come first, and those that only paid fees come last. */
export function flowsOf(movements: Movement[], main: string[] = []): AssetFlow[] {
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
    return {
      asset,
      sources,
      ends,
      isAllFees: ends.every((movement) => movement.kind === 'FEE' || isGatewayFee(movement)),
    }
  })
  const rankOf = ({ asset, isAllFees }: AssetFlow) => (main.includes(asset.id) ? 0 : 1 + Number(isAllFees))
  return flows.toSorted((a, b) => rankOf(a) - rankOf(b))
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

export function sentOf(assets: Row['assets']): Funds[] {
  return assets.flatMap(({ asset, amountSent }) => (amountSent ? { asset, amount: amountSent } : []))
}

/**
 * Whether this is what a sender paid version 1 of Snowbridge. The ledger has it as `UNKNOWN`, because the gateway
 * returns any excess without a log. So the amount is the most that the fee can have been.
 */
export function isGatewayFee({ kind, chain, hopIndex }: Movement): boolean {
  return kind === 'UNKNOWN' && hopIndex === null && isEthereum(chain.id)
}

/** A trap that is worth fewer dollars than this costs about as much to claim. */
const DUST_USD = 0.1

/**
 * Whether a trap is too small to be worth a warning. With no price, it must be both under a hundredth of what was sent
 * of its asset, and under a hundredth of one token.
 */
export function isTrappedDust(
  { asset, amount, valueUsd }: Row['openTraps'][number],
  { assets, outcome }: Row,
): boolean {
  if (outcome === 'TRAPPED') return false
  if (valueUsd !== null) return Number(valueUsd) < DUST_USD
  const sent = BigInt(assets.find((own) => own.asset.id === asset.id)?.amountSent ?? 0)
  return BigInt(amount) * 100n < sent && BigInt(amount) * 100n < 10n ** BigInt(asset.decimals ?? 0)
}

export function largeTrapsOf(transfer: Row): Row['openTraps'] {
  return transfer.openTraps.filter((trap) => !isTrappedDust(trap, transfer))
}

export interface BalanceChange extends Funds {
  chain: string
  /** What came back of a debit, as change or as a refund. `amount` already includes it. */
  refunded: string
}

/** Sums one account's movements into the change of each of its balances. A debit is negative. */
export function balanceChangesOf(own: Movement[]): BalanceChange[] {
  const signed = own.map((each) => ({ ...each, amount: isCredit(each) ? each.amount : `-${each.amount}` }))
  const refunds = totalsOf(
    own.filter(({ kind }) => kind === 'REFUNDED'),
    ({ chain }) => chain.id,
  )
  return totalsOf(signed, ({ chain }) => chain.id).map(({ asset, amount, chain }) => {
    const refund = refunds.find((each) => each.asset.id === asset.id && each.chain.id === chain.id)
    return { asset, amount, chain: chain.id, refunded: refund?.amount ?? '0' }
  })
}
