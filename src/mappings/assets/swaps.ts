// Reads the events by which a chain's exchange reports what it took and what it gave.
import type { CurrencyAmount, MoneyEventOf } from '../../observations'
import { digitsOf, field, listOf } from '../../support/values'
import { argOf, type BlockFacts, type ChainEvent } from '../block/facts'
import { nativeNamesOf, tokenNamesOf } from './currencies'

/** The executor swaps funds that are in holding. A call swaps those of an account. */
const POOL_SWAP = 'AssetConversion.SwapCreditExecuted'
const POOL_SWAP_OF_CALL = 'AssetConversion.SwapExecuted'
const ROUTED_SWAP = /^Router\.(Executed|RouteExecuted)$/

/** The id by which Hydration's router, and that of any chain built like it, names the chain's own token. */
const ROUTER_NATIVE_ID = '0'

export function readSwap(event: ChainEvent, facts: BlockFacts): MoneyEventOf<'swap'> | undefined {
  const isPool = event.name === POOL_SWAP || event.name === POOL_SWAP_OF_CALL
  if (!isPool && !ROUTED_SWAP.test(event.name)) return undefined

  const sideOf = (id: unknown, stated: unknown): CurrencyAmount | undefined => {
    const amount = digitsOf(stated)
    if (!amount || id === undefined) return undefined
    if (!isPool && digitsOf(id) === ROUTER_NATIVE_ID) return { amount, ...nativeNamesOf(facts) }
    return { amount, ...tokenNamesOf({ pallet: isPool ? 'AssetConversion' : 'Tokens', id }, facts) }
  }
  const path = pathOf(event)
  const sold = sideOf(isPool ? field(path[0], 0) : argOf(event, 'assetIn'), argOf(event, 'amountIn'))
  const bought = sideOf(isPool ? field(path.at(-1), 0) : argOf(event, 'assetOut'), argOf(event, 'amountOut'))
  return sold && bought && { type: 'swap', sold, bought, mayBuyFee: event.name === POOL_SWAP }
}

/**
 * Returns the amounts that went into and out of each pool on the swap's path. The pools' own balance events, which come
 * just before, repeat these amounts.
 */
export function poolAmountsOf(event: ChainEvent): string[] {
  return event.name === POOL_SWAP ? pathOf(event).flatMap((step) => digitsOf(field(step, 1)) ?? []) : []
}

function pathOf(event: ChainEvent): unknown[] {
  return listOf(argOf(event, 'path'))
}
