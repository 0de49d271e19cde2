// Works out who can claim a trap. Only the origin under which the trap was made can claim it, and that is seldom the
// user.
import { field, oneOrMany } from '../../support/values'
import { addressOn } from '../../xcm/address'
import type { AssetId } from '../../xcm/assets'
import { type ChainId, networkOf } from '../../xcm/chain'
import { knownProfileOf, nameOf } from '../../xcm/known-chains'
import { accountAt, chainOf, idOf, readNetwork, readUniversalLocation } from '../../xcm/location'
import { readRecipient } from '../../xcm/program'
import { type Hex, unversion } from '../../xcm/value'
import type { TrapState } from './pairing'

/** Returns the account whose signed `claim_assets` would work, if there is one. */
export function claimerAccountOf({ trap, claim }: TrapState): Hex | null {
  const { chain, ticket } = trap
  const { account } = readRecipient(ticket.origin, chain)
  if (!account || claim?.extrinsicHash || trap.isSigned) return account

  // A claim must match the origin exactly. The chain writes a signer's origin with its own network and its own kind of
  // key.
  const [junction] = oneOrMany(field(field(unversion(ticket.origin).value, 'interior'), 'value'))
  const isOwnNetwork = readNetwork(field(junction, 'network')) === (trap.network ?? networkOf(chain))
  const bytes = knownProfileOf(chain).accountBytes
  return isOwnNetwork && (bytes === null || account.length === 2 + bytes * 2) ? account : null
}

/** Returns one sentence that says who can claim an open trap. */
export function whoCanClaim(state: TrapState): string {
  const { chain, ticket } = state.trap
  const signer = claimerAccountOf(state)
  if (signer) return `The account ${addressOn(signer, chain)} can claim the funds, by signing claim_assets there.`

  const origin = readUniversalLocation(ticket.origin, chain)
  const home = origin && chainOf(origin)
  if (!origin || !home || home === chain) {
    return `No account can sign a claim for the funds, so only the governance of ${nameOf(chain)} can recover them.`
  }
  if (idOf(origin) === home) return `Only the governance of ${nameOf(home)} can claim the funds; the sender can't.`
  const account = accountAt(origin)
  const who = account ? `the account ${addressOn(account, home)}` : idOf(origin)
  return `Only ${who} can claim the funds, by a ClaimAsset message from ${nameOf(home)}.`
}

/** Returns the account that claimed the trap, and the chain that the account is of. A claim must come from the trap's origin. */
export function claimantOf({ trap, claim }: TrapState): { account: Hex; chain: ChainId } | undefined {
  const origin = claim && readUniversalLocation(trap.ticket.origin, trap.chain)
  const account = origin && accountAt(origin)
  return origin && account ? { account, chain: chainOf(origin) } : undefined
}

/** Returns the account to which the claim paid most of this asset on the trap's chain, if it paid any there. */
export function claimPayeeOf({ trap, claim }: TrapState, asset: AssetId): Hex | null {
  const trapped = trap.funds.find((each) => each.asset === asset)
  const payments = (claim?.payments ?? []).filter((credit) =>
    credit.asset ? credit.asset === asset : credit.listedAsset === asset || credit.amount === trapped?.amount,
  )
  return payments.toSorted((a, b) => Number(BigInt(b.amount) - BigInt(a.amount)))[0]?.account ?? null
}
