// Says in plain words what became of a transfer and of its funds.
import type { OriginFailure } from '../../observations'
import { isEthereum } from '../../xcm/chain'
import { nameOf } from '../../xcm/known-chains'
import type { JourneyStatus } from '../journeys/status'
import type { FundsState } from '../ledger/funds-state'
import type { CallResult } from '../remote-calls/effects'

/** What a remote call came to is known only once it is decoded, and stands between these. */
export interface Explanation {
  happening: string
  funds: string
}

export function textOf({ happening, funds }: Explanation, results: CallResult[]): string {
  return [happening, resultsOf(results), funds].filter(Boolean).join(' ')
}

const RESULTS = { SUCCEEDED: 'succeeded', FAILED: 'failed', UNKNOWN: 'left no sign of success or failure' }

/** Of the calls that have reached their chain. */
function resultsOf(results: CallResult[]): string {
  const [only] = results
  if (only && results.length === 1) return `Its call ${RESULTS[only]}.`
  const counted = Object.entries(RESULTS).flatMap(([result, words]) => {
    const count = results.filter((each) => each === result).length
    return count > 0 ? `${count} ${words}` : []
  })
  return results.length > 0 ? `Of its calls, ${counted.join(' and ')}.` : ''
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
    UnknownClaim: 'no trap holds just those assets for its origin',
    BadOrigin: 'its origin may not do this',
    Filtered: 'the chain does not allow this call or asset',
    FailedToDecode: 'the chain could not read the call',
    MaxWeightInvalid: 'the call needs more weight than was allowed for it',
    ExpectationFalse: 'a condition that the message set did not hold',
    Unroutable: 'there is no route to the next chain',
    CommandFailed: "Snowbridge's gateway could not carry out a payout or a call",
    LocalExecutionIncomplete: 'its local program stopped, often for lack of funds',
  }),
)

function because(error: string | null): string {
  if (!error) return ', which did not say why'
  return CAUSES.has(error) ? ` with ${error}: ${CAUSES.get(error)}` : ` with ${error}`
}

export function happeningAtOrigin({ chain, error, stop }: OriginFailure): string {
  const named = stop?.name ? ` (${stop.name})` : ''
  const cause = stop?.error ? because(stop.error) : ''
  const where = stop ? ` Its program stopped at instruction ${stop.index}${named}${cause}.` : ''
  return `The call failed on ${nameOf(chain)}${because(error)}.${where} Nothing was sent.`
}

interface Findings extends JourneyStatus {
  fundsState: FundsState | null
  makesCall: boolean
  /** The failure was hidden from the chain's own report. */
  isCleared: boolean
  destination: string | null
}

export function happeningOf({ status, hop, fundsState, makesCall, isCleared, destination }: Findings): string {
  const { to, execution } = hop
  const chain = nameOf(to)
  switch (status) {
    case 'DELIVERED': {
      const isPlain = !makesCall && (fundsState === null || fundsState === 'RECEIVED')
      return isPlain ? `It was delivered on ${chain}.` : `Its message ran on ${chain}.`
    }
    case 'FAILED': {
      const subject = fundsState === 'RECEIVED' ? 'A part of it' : 'It'
      const cleared = isCleared ? ' Its program then cleared the error, so the chain reported success.' : ''
      return `${subject} failed on ${chain}${because(execution?.error ?? null)}.${cleared}`
    }
    case 'PENDING':
      return `It is on its way to ${chain}.`
    case 'STALLED':
      return execution
        ? `${chain} parked it as overweight. It runs once someone calls execute_overweight for it.`
        : `It is overdue: ${chain} has not run it. It may still arrive.`
    case 'UNTRACKED':
      if (execution && isEthereum(execution.chain)) {
        return `It paid an adaptor on ${chain}, which takes funds on to another network. What came of them there is not known.`
      }
      if (execution) return `It ran on ${chain}, but what that sent on was not seen.`
      if (!to && destination) {
        return `It left for ${nameOf(destination)} by a way that was not seen, so the outcome is not known.`
      }
      return to && isEthereum(to)
        ? `It was handed to the bridge to ${chain}, which has shown no outcome here.`
        : `It was sent to ${chain}, whose blocks of that time are not indexed, so the outcome is not known.`
  }
}
