// Says in plain words what became of a transfer and of its funds.
import type { OriginFailure } from '../../observations'
import { distinct } from '../../support/collections'
import { isEthereum } from '../../xcm/chain'
import { fundsOf, instructionsOf } from '../../xcm/itinerary'
import { nameOf } from '../../xcm/known-chains'
import { programExecuted } from '../funds/amounts'
import type { TrapState } from '../funds/claims'
import { paymentsOf } from '../funds/payments'
import type { Journey, LinkedHop } from '../journeys/journeys'
import type { JourneyStatus } from '../journeys/status'
import { programOf } from '../matching/hops'

export type FundsState =
  'WITH_SENDER' | 'IN_TRANSIT' | 'RECEIVED' | 'PAID_OUT' | 'TRAPPED' | 'CLAIMED' | 'LOST' | 'UNKNOWN'

export interface Explanation {
  fundsState: FundsState | null
  explanation: string
}

const CAUSES = new Map(
  Object.entries({
    Barrier: "the chain's rules don't allow such a message",
    Unsupported: "the chain's rules don't allow such a message, or it can't be read",
    TooExpensive: 'the fee was too small, or in an asset that the chain does not take',
    NotHoldingFees: 'it did not hold the funds that it offered as a fee',
    AssetNotFound: 'the chain does not know the asset',
    FailedToTransactAsset: 'the funds could not be moved, as when a balance is too low or below the minimum',
    NotWithdrawable: 'the funds could not be withdrawn',
    UntrustedReserveLocation: "the chain does not accept the sending chain as the asset's reserve",
    UntrustedTeleportLocation: 'the chain does not accept a teleport of the asset from the sending chain',
    NoDeal: 'the swap could not get the amount asked for',
    BadOrigin: 'its origin may not do this',
    Filtered: 'the chain does not allow this call or asset',
    FailedToDecode: 'the chain could not read the call',
    MaxWeightInvalid: 'the call needs more weight than was allowed for it',
    ExpectationFalse: 'a condition that the message set did not hold',
    Unroutable: 'there is no route to the next chain',
    LocalExecutionIncomplete: 'its local program stopped, often for lack of funds',
  }),
)

function because(error: string | null): string {
  if (!error) return ', which did not say why'
  return CAUSES.has(error) ? ` with ${error}: ${CAUSES.get(error)}` : ` with ${error}`
}

export function explainFailure({ chain, error, stop, trapped }: OriginFailure, movesFunds: boolean): Explanation {
  const named = stop?.name ? ` (${stop.name})` : ''
  const where = stop
    ? ` Its program stopped at instruction ${stop.index}${named}${stop.error ? because(stop.error) : ''}.`
    : ''
  const happening = `The call failed on ${nameOf(chain)}${because(error)}.${where} Nothing was sent.`
  if (trapped) {
    return { fundsState: 'TRAPPED', explanation: `${happening} What it had withdrawn is trapped on ${nameOf(chain)}.` }
  }
  if (!movesFunds) return { fundsState: null, explanation: happening }
  return { fundsState: 'WITH_SENDER', explanation: `${happening} The funds are still with the sender.` }
}

interface Findings extends JourneyStatus {
  journey: Journey
  /** Whether it carries assets, or may. */
  movesFunds: boolean
  /** Whether it has a `Transact`. */
  makesCall: boolean
  /** Whether the beneficiary was seen to be paid. */
  isCredited: boolean
  trapsOf: (hop: LinkedHop) => TrapState[]
}

export function explain(findings: Findings): Explanation {
  const { status, hop, journey, trapsOf } = findings
  const fundsState = findings.movesFunds ? fundsStateOf(findings) : null
  const open = journey.hops.flatMap(trapsOf).filter(({ claim }) => !claim)
  const trappedOn = distinct(open.map(({ trap }) => nameOf(trap.chain))).join(' and ')
  const leftovers = open.length > 0 && fundsState !== 'TRAPPED' ? `Some funds are trapped on ${trappedOn}.` : ''
  const sentences = [
    happeningOf(findings),
    fundsState && whereabouts(fundsState, status, nameOf(hop.to), trappedOn),
    leftovers,
  ]
  return { fundsState, explanation: sentences.filter(Boolean).join(' ') }
}

function happeningOf({ status, makesCall, hop: { to, execution } }: Findings): string {
  const chain = nameOf(to)
  switch (status) {
    case 'DELIVERED':
      return makesCall
        ? `Its message ran on ${chain}, which alone doesn't show that its call succeeded.`
        : `It was delivered on ${chain}.`
    case 'FAILED':
      return `It failed on ${chain}${because(execution?.error ?? null)}.`
    case 'PENDING':
      return `It is on its way to ${chain}.`
    case 'STALLED':
      return execution
        ? `${chain} parked it as overweight. It runs once someone calls execute_overweight for it.`
        : `It is overdue: ${chain} has not run it. It may still arrive.`
    case 'UNTRACKED':
      if (execution) return `It ran on ${chain}, but what that sent on was not seen.`
      return to && isEthereum(to)
        ? `It was handed to the bridge to ${chain}, which has shown no outcome here.`
        : `It was sent to ${chain}, whose blocks of that time are not indexed, so the outcome is not known.`
  }
}

function fundsStateOf({ status, hop, journey, isCredited, trapsOf }: Findings): FundsState {
  if (status === 'UNTRACKED') return 'UNKNOWN'
  if (status === 'PENDING' || status === 'STALLED') return 'IN_TRANSIT'
  if (status === 'DELIVERED' && isCredited) return 'RECEIVED'
  const traps = trapsOf(hop)
  if (traps.length > 0) return traps.every(({ claim }) => claim) ? 'CLAIMED' : 'TRAPPED'

  const program = programExecuted(hop, journey)
  if (status === 'DELIVERED' || !program || !hop.execution || isEthereum(hop.execution.chain)) return 'UNKNOWN'
  const { payments, isWhole } = paymentsOf(program, hop.execution)
  if (payments.length > 0) return 'PAID_OUT'
  if (!isWhole || hop.children.some(({ link }) => link !== 'CALL')) return 'UNKNOWN'
  if (!drawsOnOwnAccount(hop)) return fundsOf(program).length > 0 ? 'LOST' : 'UNKNOWN'
  // Had it withdrawn them, they would have been trapped, or paid to whoever takes fees.
  return hop.execution.credits.length === 0 ? 'WITH_SENDER' : 'UNKNOWN'
}

const SEND_CALL = /\.send(_as_sovereign)?$/

/** A transfer clears its origin once its funds are loaded. A message that keeps it spends the sender's remote account. */
function drawsOnOwnAccount(hop: LinkedHop): boolean {
  const program = programOf(hop)
  if (!program || hop.parent || !instructionsOf(program, 'load').every(({ via }) => via === 'withdraw')) return false
  return SEND_CALL.test(hop.sent?.order?.call ?? '') || instructionsOf(program.slice(0, 1), 'origin').length > 0
}

function whereabouts(state: FundsState, status: JourneyStatus['status'], chain: string, trappedOn: string): string {
  switch (state) {
    case 'RECEIVED':
      return 'The beneficiary was credited.'
    case 'TRAPPED':
      return `The funds are trapped on ${trappedOn}, and can be claimed.`
    case 'CLAIMED':
      return `The funds were trapped on ${chain}, and have been claimed.`
    case 'PAID_OUT':
      return `Its program paid funds to an account on ${chain} all the same.`
    case 'LOST':
      return 'The funds left the sender and nothing was trapped, so there is nothing to claim.'
    case 'WITH_SENDER':
      return `The funds are still in the sender's account on ${chain}.`
    case 'UNKNOWN':
      if (status === 'DELIVERED') return 'No credit to a beneficiary was seen.'
      return status === 'FAILED' ? 'Nothing was seen trapped, and the blocks do not show where the funds are.' : ''
    case 'IN_TRANSIT':
      return ''
  }
}
