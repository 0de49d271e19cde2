// Decides from a block's events alone whether the block matters, so that the processor reads no more of it than
// necessary.
import { distinct } from '../support/collections'
import { childOwning } from '../xcm/accounts'
import { type ChainId, isRelay, networkOf, paraIdOf } from '../xcm/chain'
import { hexOf } from '../xcm/value'
import { isRegistryEvent } from './assets/registries'
import { argOf, type ChainEvent, isHashEvent, isSentEvent, isXcmEvent } from './block/facts'
import { isBridgeEvent } from './bridges/bridges'
import { isRevertEvent } from './calls/precompiles'
import { chainAt, isXTokensEvent } from './calls/requests'
import { endsWrappedCall, failureIn } from './calls/scopes'
import { mayChangeProxies, type ProxyRuntime } from './proxies/proxies'
import { endsExecution, isReaping } from './xcm/outcomes'
import { isPayoutEvent } from './xcm/queued-messages'

const SYSTEM_PARACHAINS = [1000, 1001, 1002, 1004, 1005]

export function mayHaveSent(event: ChainEvent): boolean {
  const isOfCall = isXTokensEvent(event) || isXcmEvent(event, 'Attempted') || isPayoutEvent(event)
  return isHashEvent(event) || isSentEvent(event) || isOfCall
}

const CALL_FAILURE = /^(System\.ExtrinsicFailed|Utility\.(BatchInterrupted|ItemFailed))$/

/** A failed call leaves no event of its own, so any failure may hide a transfer. */
function reportsFailure(event: ChainEvent): boolean {
  if (CALL_FAILURE.test(event.name)) return true
  return isRevertEvent(event) || (endsWrappedCall(event) && failureIn(event) !== undefined)
}

export function matters(event: ChainEvent): boolean {
  const isTrap = isXcmEvent(event, 'AssetsTrapped', 'AssetsClaimed')
  return mayHaveSent(event) || endsExecution(event) || isBridgeEvent(event) || isTrap || reportsFailure(event)
}

/** Returns the events of each extrinsic or hook that may have sent or executed a message, or failed to send one. */
export function eventsAroundMessages(events: ChainEvent[]): ChainEvent[] {
  const phaseOf = (event: ChainEvent) => event.extrinsicIndex ?? event.phase
  const phases = new Set(events.filter(matters).map(phaseOf))
  return events.filter((event) => phases.has(phaseOf(event)))
}

/**
 * Whether the event ends the move to Asset Hub. That move removed proxies from the relay without any event of the proxy
 * pallet.
 */
export function endsMigration({ name }: ChainEvent): boolean {
  return name.endsWith('Migrator.AssetHubMigrationFinished')
}

/** Whether a block with this event must be read further. */
export function isSignal(event: ChainEvent, runtime: ProxyRuntime): boolean {
  const changesState = isRegistryEvent(event) || mayChangeProxies(event, runtime) || endsMigration(event)
  return matters(event) || isReaping(event) || changesState
}

const BATCH_EVENT = /^Utility\.(Item|Batch)/

/** Whether an event of this name can be a signal, depending on its arguments. */
export function mayBeSignal(name: string, runtime: ProxyRuntime): boolean {
  const event: ChainEvent = { name, index: 0, args: undefined, phase: 'Initialization' }
  const mayHoldError = endsWrappedCall(event) && !BATCH_EVENT.test(name)
  return isSignal(event, runtime) || mayHoldError || name === 'Ethereum.Executed'
}

/**
 * Returns the parachains to which a relay block may have sent a message: those that its events name or pay, and those
 * that teleports can reach.
 */
export function downwardRecipients(events: ChainEvent[], relay: ChainId): number[] {
  const hinted = events.map((event) => {
    if (event.name.startsWith('Balances.')) {
      return childOwning(hexOf(argOf(event, 'to', 'who', event.name === 'Balances.Transfer' ? 1 : 0)) ?? '')
    }
    const to = event.name.startsWith('XcmPallet.') ? chainAt(argOf(event, 'destination', 1), relay) : null
    return to && !isRelay(to) && networkOf(to) === networkOf(relay) ? paraIdOf(to) : undefined
  })
  return distinct([...SYSTEM_PARACHAINS, ...hinted])
}
