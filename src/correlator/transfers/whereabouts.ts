// Says in plain words where a transfer's funds are. The words come from the ledger, so they agree with the outcome.
import { distinct, groupBy } from '../../support/collections'
import type { Itinerary } from '../../xcm/itinerary'
import { nameOf } from '../../xcm/known-chains'
import { claimantOf, claimPayeeOf, whoCanClaim } from '../claims/claimers'
import type { Status } from '../journeys/status'
import { paysBeneficiary } from '../ledger/beneficiary'
import type { Movement } from '../ledger/executor/movements'
import type { Whereabouts } from '../ledger/funds-state'
import { accountInWords, amountsInWords, type LabelOf } from './wording'

interface Findings {
  status: Status
  movements: Movement[]
  /** Null if no funds were meant to move. */
  whereabouts: Whereabouts | null
  itinerary: Itinerary
}

/** A program can pay a hundred accounts, and an explanation has to stay short enough to read. */
const MOST_SENTENCES = 6

/**
 * The sentence about the greater part of the funds comes first. One sentence follows for each other place, and credits
 * come last.
 */
export function describeFunds(findings: Findings, labelOf: LabelOf): string {
  const { movements, whereabouts, itinerary } = findings
  const decisive = whereabouts?.movement
  const told = movements.filter((each) => each === decisive || KINDS_TO_TELL.includes(each.kind))
  const places = groupBy(told, ({ kind, chain, account, trap }) => `${kind} ${chain} ${account} ${trap?.trap.id}`)
  const rankOf = (place: Movement[]) =>
    decisive && place.includes(decisive) ? 0 : 1 + Number(Boolean(place[0]?.account))
  const ofPlaces = [...places.values()]
    .sort((a, b) => rankOf(a) - rankOf(b))
    .map((place) => sentenceOf(place, itinerary, labelOf))
  const sentences = distinct([whereabouts ? sentenceWithoutAmount(whereabouts, findings) : undefined, ...ofPlaces])
  const rest = sentences.length > MOST_SENTENCES ? ["The transfer's movements have the rest."] : []
  return [...sentences.slice(0, MOST_SENTENCES), ...rest].join(' ')
}

const KINDS_TO_TELL: Movement['kind'][] = ['PAID', 'REFUNDED', 'TRAPPED', 'LOST', 'IN_TRANSIT']

/** Returns a sentence for a state that no movement of the ledger shows. */
function sentenceWithoutAmount({ state, movement }: Whereabouts, { status, movements }: Findings): string | undefined {
  if (movement && movements.includes(movement)) return undefined
  switch (state) {
    case 'WITH_SENDER':
      return status === 'FAILED' ? 'The funds are still with the sender.' : 'No funds have left the sender.'
    case 'TRAPPED':
      return `The funds are trapped on ${nameOf(movement?.chain ?? null)}.`
    default:
      if (status === 'DELIVERED') return 'No credit to a beneficiary was seen.'
      return status === 'FAILED' ? 'No funds were seen to move.' : undefined
  }
}

/** `place` has the movements of one kind, on one chain, to one account or trap. */
function sentenceOf(place: Movement[], itinerary: Itinerary, labelOf: LabelOf): string | undefined {
  const [movement] = place
  if (!movement) return undefined
  const chain = nameOf(movement.chain)
  const amounts = amountsInWords(place, labelOf)
  switch (movement.kind) {
    case 'PAID':
    case 'REFUNDED': {
      const locks = place.flatMap(({ asset, locked }) => (locked ? { asset, amount: locked } : []))
      const credit = creditSentenceOf(movement, amounts, itinerary)
      if (locks.length === 0) return credit
      return `${credit} ${chain} locked ${amountsInWords(locks, labelOf)} of that, which can't be spent until the chain releases it.`
    }
    case 'TRAPPED':
      return trapSentenceOf(movement, amounts)
    case 'LOST':
      if (place.every(({ isDust }) => isDust)) {
        return `${chain} also took the account's last ${amounts}, because that is below the minimum balance.`
      }
      return movement.isDropped
        ? `${chain} dropped the deposit of ${amounts}, as it does one below the minimum balance. There is nothing to claim.`
        : `On ${chain}, ${amounts} reached no account and no trap, so there is nothing to claim.`
    case 'FEE':
      return `Fees on ${chain} used up the last ${amounts}.`
    case 'IN_TRANSIT':
      return `A message with ${amounts} has not been seen to run on ${chain}.`
    default:
      return movement.isUnrecorded
        ? `${chain} ran the deposit of ${amounts}, but its event was not stored.`
        : `The blocks do not show what became of ${amounts} on ${chain}.`
  }
}

function creditSentenceOf(movement: Movement, amounts: string, itinerary: Itinerary): string {
  const { kind, account = '', payment, isSenders } = movement
  const chain = nameOf(movement.chain)
  const payee = accountInWords(account, movement.chain)
  if (kind === 'REFUNDED') return `${chain} refunded ${amounts} to ${isSenders ? `the sender, ${payee}` : payee}.`
  if (payment?.isDiverted) return `${chain} paid ${amounts} to ${payee} in place of the beneficiary.`
  return `${chain} paid ${amounts} to ${paysBeneficiary(movement, itinerary) ? `the beneficiary, ${payee}` : payee}.`
}

function trapSentenceOf({ chain, asset, trap }: Movement, amounts: string): string | undefined {
  if (!trap) return undefined
  if (!trap.claim) return `${nameOf(chain)} holds ${amounts} in a trap. ${whoCanClaim(trap)}`
  const claimant = claimantOf(trap)
  const payee = claimPayeeOf(trap, asset)
  const byWhom = claimant ? ` by ${accountInWords(claimant.account, claimant.chain)}` : ''
  const paid = payee ? ` The claim paid ${accountInWords(payee, chain)}.` : ''
  return `${nameOf(chain)} trapped ${amounts}, and the trap has been claimed${byWhom}.${paid}`
}
