// Describes the call that began a transfer: who made it, and what they paid for it.
import type { Charge, OriginCall } from '../../observations'
import { readFunds } from '../../xcm/assets'
import { readRecipient } from '../../xcm/program'
import { type Hex, hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent } from '../block/facts'
import { evmTransactionOf } from './precompiles'
import { isXTokensEvent, type XcmRequest } from './requests'
import type { CallScope } from './scopes'

/**
 * `senderEvents` are the events that may name the sender. They are preferred to the call tree, which does not show what
 * happens inside a contract.
 */
export function originCallOf(
  scope: CallScope,
  request: XcmRequest | undefined,
  senderEvents: ChainEvent[],
  facts: BlockFacts,
): OriginCall {
  const evm = scope.extrinsic && evmTransactionOf(scope.extrinsic, scope.extrinsic.events)
  const named = senderEvents.map((event) => senderIn(event, facts)).find((account) => account)
  return {
    // The caller is the sender only for a transfer call. The caller of any other call, such as a bridge's relayer, may
    // trigger someone else's message.
    sender: named ?? (request ? (scope.actor ?? evm?.account ?? null) : null),
    signer: scope.extrinsic?.signer ?? evm?.from ?? null,
    extrinsicHash: scope.extrinsic?.hash ?? null,
    extrinsicIndex: scope.extrinsic?.index ?? null,
    evmTransactionHash: evm?.hash ?? null,
    call: scope.call?.name ?? null,
    funds: request?.funds ?? [],
    destination: request?.destination ?? null,
    beneficiary: request?.beneficiary ?? null,
    path: scope.path.map(({ resultIndex: _, ...step }) => step),
  }
}

function senderIn(event: ChainEvent, { chain }: BlockFacts): Hex | null | undefined {
  if (isXTokensEvent(event)) return hexOf(argOf(event, 'sender', 0))
  if (event.name.startsWith('XcmTransactor.Transacted')) return hexOf(argOf(event, 'feePayer', 'accountId'))
  return isXcmEvent(event, 'Sent') ? readRecipient(argOf(event, 'origin', 0), chain).account : undefined
}

export function deliveryFeesIn(events: ChainEvent[], { chain }: BlockFacts): Charge[] {
  return events
    .filter((event) => isXcmEvent(event, 'FeesPaid'))
    .flatMap((event) => {
      const payer = readRecipient(argOf(event, 'paying', 0), chain).account
      return readFunds(argOf(event, 'fees', 1), chain).map((funds): Charge => ({ kind: 'DELIVERY', ...funds, payer }))
    })
    .filter(({ amount }) => amount !== '0')
}
