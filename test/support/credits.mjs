// An exchange's view of the feed of credits, and what the sample network knows that the feed must hold.
import { isReserveOrFeeAccount, palletIdOf } from '../../lib/xcm/accounts.js'
import { byBalance } from './truth.mjs'

const PAGE = `query ($after: String, $first: Int, $filter: CreditFilter) {
  credits(first: $first, after: $after, filter: $filter) {
    items { id chain { id } block eventIndex time account asset { id } amount locked }
    nextCursor
  }
}`

/** Keeps a cursor, as an exchange does. `taken` has every credit that it was given, with ids for chains and assets. */
export class FeedReader {
  taken = []
  cursor

  constructor({ filter, first = 7 } = {}) {
    Object.assign(this, { filter, first })
  }

  /** Reads to the end of the feed, and resolves to the credits that are new. */
  async catchUp(api) {
    const before = this.taken.length
    for (let isFull = true; isFull;) {
      const { credits } = await api.query(PAGE, { after: this.cursor, first: this.first, filter: this.filter })
      for (const { chain, asset, time, ...credit } of credits.items) {
        this.taken.push({ ...credit, chain: chain.id, asset: asset.id, time: new Date(time).toISOString() })
      }
      this.cursor = credits.nextCursor
      isFull = credits.items.length === this.first
    }
    return this.taken.slice(before)
  }
}

const isUsers = ({ account }) => !isReserveOrFeeAccount(account) && !palletIdOf(account)

/** Lists the credits to users' accounts as sorted lines. The feed may leave out those to reserves and fee collectors. */
export function linesOf(credits) {
  return credits
    .filter(isUsers)
    .map((credit) => `${byBalance(credit)} ${credit.amount}`)
    .sort()
}

/** Returns every increase of a balance that a transfer or the claim of its trap made. */
export function gainsOf(network) {
  return network.transfers.flatMap(({ balanceChanges, trap, claimer }) => [
    ...balanceChanges.filter(({ amount }) => amount > 0n),
    ...(trap?.claimed ? [{ ...trap, account: claimer }] : []),
  ])
}
