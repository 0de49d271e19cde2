// Turns one block into observations. This code does no I/O, so the same block always gives the same rows, whatever else
// is indexed.
import type { Observation, OriginFailure, Sent } from '../observations'
import { byId, groupBy } from '../support/collections'
import type { Hex } from '../xcm/value'
import { matters } from './activity'
import { transactionFeeOf } from './assets/transaction-fee'
import { type BlockFacts, type ChainEvent, unreadable } from './block/facts'
import { commitmentsIn, exportsIn, importsIn, receiptsIn, rejectionsIn } from './bridges/bridges'
import { type CallScope, type ExecutionEvents, scopesOf } from './calls/scopes'
import { delegatorsIn, mayChangeProxies, proxyActsIn } from './proxies/proxies'
import { groupByExecution } from './xcm/executions'
import { originFailureOf } from './xcm/failures'
import { localCallsOf } from './xcm/local-executions'
import { localProgramsIn } from './xcm/local-programs'
import { reapingsIn } from './xcm/outcomes'
import { sendsOf } from './xcm/sends'
import { trapsAndClaimsIn } from './xcm/traps'

export { downwardRecipients, endsMigration, eventsAroundMessages, isSignal, mayBeSignal, mayHaveSent } from './activity'
export { currenciesIn } from './assets/balances'
export type { BlockFacts, ChainEvent, QueuedMessage, Extrinsic } from './block/facts'
export { endsExecution } from './xcm/outcomes'
export { missingItemsOf } from './requirements'

interface Beginning {
  group: ExecutionEvents | undefined
  observation: Sent | OriginFailure
}

function relevantScopes(facts: BlockFacts): CallScope[] {
  return scopesOf(facts, matters, (event) => mayChangeProxies(event, facts))
}

/** Lists the accounts for which `observeBlock` will call `delegationsOf`. */
export function delegatorsToWatch(facts: BlockFacts): Hex[] {
  return facts.events.some((event) => mayChangeProxies(event, facts)) ? delegatorsIn(relevantScopes(facts), facts) : []
}

export function observeBlock(facts: BlockFacts): Observation[] {
  const scopes = relevantScopes(facts)
  for (const { hash, isWhole } of facts.outbound) if (!isWhole) facts.fault(unreadable(hash))
  const groups = groupByExecution(scopes, facts)
  const sends = sendsOf(groups, facts)
  const ownSends = groupBy(sends, ({ group }) => group)
  const imports = groups.flatMap((group) => importsIn(group, ownSends.get(group)?.map(({ sent }) => sent) ?? [], facts))
  sends.push(...groups.flatMap((group) => exportsIn(group, facts).map((sent) => ({ sent, group }))))
  const sending = new Set(sends.map(({ group }) => group?.scope))

  const beginnings: Beginning[] = sends.map(({ sent, group }) => ({ group, observation: sent }))
  for (const scope of scopes.filter((candidate) => !sending.has(candidate))) {
    const observation = originFailureOf(scope, facts)
    if (observation) beginnings.push({ group: groups.findLast((group) => group.scope === scope), observation })
  }
  numberSameIds(beginnings)
  const callOf = describeOrigins(beginnings, facts)

  return [
    ...beginnings.map(({ observation }) => observation),
    ...groups.flatMap(({ execution }) => execution ?? []),
    ...imports,
    ...proxyActsIn(groups, facts),
    ...groups.flatMap((group) => [...commitmentsIn(group.events, facts), ...receiptsIn(group, facts)]),
    ...rejectionsIn(facts),
    ...reapingsIn(facts),
    ...groups.flatMap((group) => trapsAndClaimsIn(group, callOf, facts)),
    ...groups.flatMap((group) => localProgramsIn(group, callOf, facts)),
  ].sort(byId)
}

/**
 * One event reports the failure of every transfer in an atomic batch, so those transfers need a number to make their
 * ids unique.
 */
function numberSameIds(beginnings: Beginning[]): void {
  for (const sameId of groupBy(beginnings, ({ observation }) => observation.id).values()) {
    for (const [index, { observation }] of sameId.entries()) if (index > 0) observation.id += `-${index}`
  }
}

/**
 * Records what each call paid and did on its own chain. Maps each of the call's events to the id of the observation
 * that the call began.
 */
function describeOrigins(beginnings: Beginning[], facts: BlockFacts): Map<ChainEvent, string> {
  const callOf = new Map<ChainEvent, string>()
  const called = beginnings.filter(({ observation }) => observation.order)
  called.sort((a, b) => byId(a.observation, b.observation))
  for (const [extrinsic, own] of groupBy(called, ({ group }) => group?.scope.extrinsic)) {
    const fee = extrinsic && transactionFeeOf(extrinsic, facts)
    // Give an extrinsic's fee only to its first transfer, so that sums over transfers count it once.
    if (fee?.charge) own[0]?.observation.charges.unshift(fee.charge)

    for (const [group, ofGroup] of groupBy(own, (beginning) => beginning.group)) {
      const begun = ofGroup.map(({ observation }) => observation)
      for (const { first, events, local } of group ? localCallsOf(group, begun, fee?.prepaidAt ?? -1, facts) : []) {
        first.local = local
        for (const event of events) callOf.set(event, first.id)
      }
    }
  }
  return callOf
}
