// Says in plain words what became of a transfer's messages. `whereabouts.ts` says what became of its funds.
import type { OriginFailure } from '../../observations'
import { addressOn } from '../../xcm/address'
import { type ChainId, isEthereum } from '../../xcm/chain'
import { nameOf } from '../../xcm/known-chains'
import type { Hex } from '../../xcm/value'
import type { LinkedHop } from '../journeys/journeys'
import { isAwaited, type JourneyStatus } from '../journeys/status'
import type { AssetAmounts } from '../ledger/amounts'
import type { Coverage } from '../matching/coverage'
import type { CallResult } from '../remote-calls/effects'
import { meaningOf } from './error-meanings'
import { amountsInWords, type LabelOf } from './wording'

/** The parts of an explanation. The results of remote calls are known only later, and go before `funds`. */
export interface Explanation {
  opening: string
  happening: string
  funds: string
}

export function textOf({ opening, happening, funds }: Explanation, results: CallResult[]): string {
  return [opening, happening, resultsOf(results), funds].filter(Boolean).join(' ')
}

const RESULTS = { SUCCEEDED: 'succeeded', FAILED: 'failed', UNKNOWN: 'left no sign of success or failure' }

/** Describes the results of the remote calls that have reached their chain. */
function resultsOf(results: CallResult[]): string {
  const [only] = results
  if (only && results.length === 1) return `The remote call ${RESULTS[only]}.`
  const counted = Object.entries(RESULTS).flatMap(([result, words]) => {
    const count = results.filter((each) => each === result).length
    return count > 0 ? `${count} ${words}` : []
  })
  return results.length > 0 ? `Of the remote calls, ${counted.join(' and ')}.` : ''
}

interface Request {
  sender: Hex | null
  origin: ChainId
  destination: ChainId | null
  assets: AssetAmounts[]
}

/** Says who asked for what. It does not say that the funds were sent, because a message may state funds that it lacks. */
export function openingOf({ sender, origin, destination, assets }: Request, labelOf: LabelOf): string {
  const stated = assets.flatMap(({ asset, amountSent }) => (amountSent ? { asset, amount: amountSent } : []))
  const subject = stated.length > 0 ? `a transfer of ${amountsInWords(stated, labelOf)}` : 'a message'
  const route = `from ${nameOf(origin)}${destination ? ` to ${nameOf(destination)}` : ''}`
  return sender ? `The account ${addressOn(sender, origin)} began ${subject} ${route}.` : `This is ${subject} ${route}.`
}

function because(error: string | null): string {
  if (!error) return ', which did not say why'
  const meaning = meaningOf(error)
  return meaning ? ` with ${error}, which means that ${meaning}` : ` with ${error}`
}

export function happeningAtOrigin({ chain, error, stop }: OriginFailure): string {
  const named = stop?.name ? ` (${stop.name})` : ''
  const cause = stop?.error ? because(stop.error) : ''
  const where = stop ? ` The program stopped at instruction ${stop.index}${named}${cause}.` : ''
  return `The call failed on ${nameOf(chain)}${because(error)}.${where} Nothing was sent.`
}

interface Findings extends JourneyStatus {
  destination: string | null
  hops: LinkedHop[]
  /** True if the program cleared its error, so that the chain reported success. */
  isCleared: boolean
  coverage: Coverage
}

export function happeningOf({ status, hop, hops, isCleared, destination, coverage }: Findings): string {
  const { to, execution } = hop
  const chain = nameOf(to)
  const subject = hops.length > 1 ? 'One of its messages' : 'The message'
  const hasStopped = !execution && coverage.get(to ?? '')?.hasStopped
  if (hasStopped && isAwaited(status)) {
    return `${subject} is waiting for ${chain}, which has stopped: its nodes show no new blocks. The message can arrive only if the chain resumes.`
  }
  switch (status) {
    case 'DELIVERED':
      return `${chain} ran the message.`
    case 'FAILED': {
      const cleared = isCleared ? ' The program then cleared the error, so the chain reported success.' : ''
      return `${subject} failed on ${nameOf(execution?.chain ?? to)}${because(execution?.error ?? null)}.${cleared}`
    }
    case 'PENDING':
      return `${subject} is on its way to ${chain}.`
    case 'STALLED':
      return execution
        ? `${chain} parked the message as overweight. The message runs once someone calls execute_overweight for it.`
        : `${subject} is overdue: ${chain} has not run it. It may still arrive.`
    case 'UNTRACKED':
      if (execution && isEthereum(execution.chain)) {
        return `The message paid an adaptor on ${chain}, which takes funds on to another network. What came of them there is not known.`
      }
      if (execution) return `${chain} ran the message, but the message that it sent on was not seen.`
      if (!to && destination) {
        return `The message left for ${nameOf(destination)} by a way that was not seen, so its result is not known.`
      }
      return to && isEthereum(to)
        ? `The message was handed to the bridge to ${chain}, which has shown no result here.`
        : `${subject} was sent to ${chain}, whose blocks of that time are not indexed, so its result is not known.`
  }
}
