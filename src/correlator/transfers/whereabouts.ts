// Where a transfer's funds are, as a state and in words. Both come from the ledger, so they can't disagree.
import { distinct } from '../../support/collections'
import { isSameAccount, palletIdOf, TREASURY_PALLET } from '../../xcm/accounts'
import { addressOn } from '../../xcm/address'
import type { ChainId } from '../../xcm/chain'
import { nameOf } from '../../xcm/known-chains'
import type { Hex } from '../../xcm/value'
import { whoCanClaim } from '../claims/claimers'
import type { Status } from '../journeys/status'
import type { Movement } from '../ledger/executor/movements'
import type { Whereabouts } from '../ledger/funds-state'

interface Findings {
  status: Status
  sender: Hex | null
  movements: Movement[]
  /** Null if no funds were meant to move. */
  whereabouts: Whereabouts | null
}

export function describeFunds(findings: Findings): string {
  const { movements, whereabouts } = findings
  const decisive = whereabouts?.movement
  const others = movements.filter((movement) => movement !== decisive)
  const sentences = [
    whereabouts && mainSentenceOf(whereabouts, findings),
    ...movements.map(lockSentenceOf),
    ...others.map((movement) => remarkOn(movement, decisive)),
  ]
  return distinct(sentences).filter(Boolean).join(' ')
}

function mainSentenceOf({ state, movement }: Whereabouts, { status, sender, movements }: Findings): string {
  const chain = nameOf(movement?.chain ?? null)
  switch (state) {
    case 'RECEIVED':
      return status === 'FAILED' ? 'The beneficiary was credited all the same.' : 'The beneficiary was credited.'
    case 'TRAPPED':
      return `The funds are trapped on ${chain}.${movement?.trap ? ` ${whoCanClaim(movement.trap)}` : ''}`
    case 'CLAIMED':
      return `The funds were trapped on ${chain}, and have been claimed.`
    case 'PAID_OUT':
      return movement ? paidOutSentenceOf(movement, sender, movements) : ''
    case 'LOST':
      if (movement?.kind === 'FEE') return `All of the funds went in fees on ${chain}.`
      return movement?.isDropped
        ? `${chain} dropped the deposit, as it does one below the minimum balance. The funds are gone, with nothing to claim.`
        : 'The funds left the sender and nothing was trapped, so there is nothing to claim.'
    case 'WITH_SENDER':
      return status === 'FAILED' ? 'The funds are still with the sender.' : 'No funds have left the sender.'
    case 'UNKNOWN':
      if (status === 'DELIVERED') return 'No credit to a beneficiary was seen.'
      if (status !== 'FAILED') return ''
      return movement ? 'The blocks do not show where the funds are.' : 'No funds were seen to move.'
    case 'IN_TRANSIT':
      return status === 'FAILED' ? `The funds were sent on to ${chain}, and have not been seen to arrive.` : ''
  }
}

function paidOutSentenceOf(
  { kind, chain, account = '', payment }: Movement,
  sender: Hex | null,
  movements: Movement[],
) {
  const where = nameOf(chain)
  if (payment?.isDiverted) {
    return `${where} paid the funds to ${accountName(account, chain)} in place of the beneficiary.`
  }
  const payers = [sender, ...movements.flatMap((movement) => (movement.kind === 'DEBITED' ? movement.account : []))]
  const isOwn = payers.some((payer) => payer && isSameAccount(account, payer))
  if (isOwn && kind === 'REFUNDED') return `The funds went back to the sender, on ${where}.`
  if (kind === 'REFUNDED') return `The funds were refunded to ${accountName(account, chain)} on ${where}.`
  return `The greater part of the funds was paid to ${accountName(account, chain)} on ${where}.`
}

function accountName(account: Hex, chain: ChainId): string {
  const pallet = palletIdOf(account)
  const address = addressOn(account, chain)
  if (pallet === TREASURY_PALLET) return `the treasury (${address})`
  return pallet ? `the account of the pallet ${pallet} (${address})` : `the account ${address}`
}

function lockSentenceOf({ chain, amount, locked }: Movement): string | undefined {
  if (!locked) return undefined
  const part = locked === amount ? 'all' : 'a part'
  return `${nameOf(chain)} reserved ${part} of the deposit, which can't be spent until the chain releases it.`
}

/** What else the sender would want to know of. */
function remarkOn({ kind, chain, trap }: Movement, decisive: Movement | undefined): string | undefined {
  if (kind === 'LOST' && decisive?.kind !== 'LOST') return `Some funds were lost on ${nameOf(chain)}.`
  if (!trap || trap.claim || trap === decisive?.trap) return undefined
  return `Some funds are trapped on ${nameOf(chain)}. ${whoCanClaim(trap)}`
}
