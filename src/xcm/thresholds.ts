// The thresholds by which Waybill decides where money went when a block does not say so directly.
// Each one has its reason and an example. `chain-rules.ts` has the rules that differ from chain to chain.

/**
 * A longer program is not walked, and its funds are `UNKNOWN`. Anyone can write a program, so its cost must have a
 * limit. Since XCM version 3, chains refuse a program of over 100 instructions anyway.
 */
export const MOST_INSTRUCTIONS = 200

/**
 * No event marks where a block's hooks end and its first message begins, so the walk tries up to this many starting
 * points. For example, a hook that pays a staking reward to the message's beneficiary adds one starting point.
 */
export const MOST_STARTS = 8

/**
 * A failed program is walked once for each instruction at which it may have failed, but for at most this many. They are
 * the ones nearest to the point where the program's events run out. The cost of a message then grows only in proportion
 * to its length. For example, if 40 of 90 deposits were credited, the walk tries the deposits around the 41st.
 */
export const MOST_STOPS = 16

/**
 * How much an event supports a walk that accounts for it. A credit to the account that a deposit names is stronger
 * evidence than a credit that merely stands where a fee's credit would stand.
 */
export const EVIDENCE = { named: 2, positional: 1 } as const

/**
 * How many doubts a walk gets if funds leave holding although the walk stopped before they were loaded. That cannot
 * happen, so the walk must lose against one with several ordinary doubts. For example, a message that trapped 5 DOT
 * cannot have failed at its first instruction.
 */
export const IMPOSSIBLE_DOUBTS = 10

/**
 * Whether a payment is small enough to be a wallet's commission, which is under 2% of what the program pays out. Such
 * a payment does not make its payee the beneficiary. For example, a program that pays 1 USDT to a wallet and 99 USDT
 * to its sender is a transfer to the sender.
 */
export function isCommission(amount: bigint, totalPaid: bigint): boolean {
  return amount * 50n < totalPaid
}

/**
 * Whether a credit just before a send is too large to be the delivery fee, when no block has the message's body. A
 * credit of over half of holding is more likely the cargo, kept in an account that Waybill does not recognize. For
 * example, of 100 DOT in holding, a credit of 0.04 is the fee and a credit of 99.9 is not.
 */
export function isTooLargeForDeliveryFee(amount: bigint, held: bigint): boolean {
  return amount * 2n > held
}

/**
 * Whether a credit is large enough to be the deposit to a location that has no plain account, on a chain that may have
 * burned a part of its fee. It must be over half of holding, so that a fee is never taken for it. For example, of 100
 * HDX, credits of 97 and then 2 are the deposit and the part of the fee that was not burned.
 */
export function isLargeEnoughForDeposit(amount: bigint, held: bigint): boolean {
  return amount > held / 2n
}

/**
 * Whether enough arrived beyond a chain that is not indexed to be the transfer, less that chain's fees. At least half
 * must arrive. Without a floor, a stranger could copy the topic and send dust. For example, 90 of 100 USDT may be the
 * transfer, and 11 may not.
 */
export function isEnoughAfterFees(arrived: bigint, sent: bigint): boolean {
  return arrived * 2n >= sent
}

/**
 * Sends and arrivals on the two sides of a chain that is not indexed are lookalikes if they have one topic and one
 * payee, and fit in amount and time. A group of more than this many is not linked at all. In a long run of identical
 * transfers, one failure on the unseen chain would shift every later link, and each new transfer would have the whole
 * run derived again. For example, 25 identical transfers in a row are linked, and 26 are not.
 */
export const MOST_LOOKALIKES = 50
