// Turns one block into observations. Pure: the same block gives the same rows, whatever else is indexed.
import type { Observation, OriginFailure, Sent } from '../observations'
import { byId, groupBy } from '../support/collections'
import type { Hex } from '../xcm/value'
import { matters } from './activity'
import { type BlockFacts, unreadable } from './block/facts'
import { commitmentsIn, exportsIn, importsIn, receiptsIn } from './bridges/bridges'
import { transactionFeeOf } from './calls/origin-call'
import { type CallScope, scopesOf } from './calls/scopes'
import { delegatorsIn, mayChangeProxies, proxyActsIn } from './proxies/proxies'
import { groupByExecution } from './xcm/executions'
import { originFailureOf } from './xcm/failures'
import { sendsOf } from './xcm/sends'
import { trapsAndClaimsIn } from './xcm/traps'

export { downwardRecipients, endsMigration, isSignal, mayBeSignal, mayHaveSent } from './activity'
export { currenciesIn } from './assets/credits'
export type { BlockFacts, ChainEvent, QueuedMessage, Extrinsic } from './block/facts'
export { endsExecution } from './xcm/outcomes'
export { missingItemsOf } from './requirements'

interface Beginning {
  scope: CallScope | undefined
  observation: Sent | OriginFailure
}

function relevantScopes(facts: BlockFacts): CallScope[] {
  return scopesOf(facts, matters, (event) => mayChangeProxies(event, facts))
}

/** The accounts of which `observeBlock` will ask `delegationsOf`. */
export function delegatorsToWatch(facts: BlockFacts): Hex[] {
  return facts.events.some((event) => mayChangeProxies(event, facts)) ? delegatorsIn(relevantScopes(facts), facts) : []
}

export function observeBlock(facts: BlockFacts): Observation[] {
  const scopes = relevantScopes(facts)
  for (const { hash, isWhole } of facts.outbound) if (!isWhole) facts.fault(unreadable(hash))
  const groups = scopes.flatMap((scope) => groupByExecution(scope, facts))
  const sends = sendsOf(groups, facts)
  const ownSends = groupBy(sends, ({ group }) => group)
  const imports = groups.flatMap((group) =>
    importsIn(group.events, ownSends.get(group)?.map(({ sent }) => sent) ?? [], facts),
  )
  sends.push(...groups.flatMap((group) => exportsIn(group, facts).map((sent) => ({ sent, group }))))
  const sending = new Set(sends.map(({ group }) => group?.scope))

  const beginnings: Beginning[] = sends.map(({ sent, group }) => ({ scope: group?.scope, observation: sent }))
  for (const scope of scopes.filter((candidate) => !sending.has(candidate))) {
    const observation = originFailureOf(scope, facts)
    if (observation) beginnings.push({ scope, observation })
  }
  numberTwins(beginnings)
  chargeTransactionFees(beginnings, facts)

  return [
    ...beginnings.map(({ observation }) => observation),
    ...groups.flatMap(({ execution }) => execution ?? []),
    ...imports,
    ...proxyActsIn(groups, facts),
    ...groups.flatMap((group) => [...commitmentsIn(group.events, facts), ...receiptsIn(group, facts)]),
    ...groups.flatMap((group) => trapsAndClaimsIn(group, facts)),
  ].sort(byId)
}

/** One event reports the failure of every transfer in an atomic batch. */
function numberTwins(beginnings: Beginning[]): void {
  for (const twins of groupBy(beginnings, ({ observation }) => observation.id).values()) {
    for (const [index, { observation }] of twins.entries()) if (index > 0) observation.id += `-${index}`
  }
}

/** An extrinsic's fee goes to its first transfer alone, so that sums over transfers are right. */
function chargeTransactionFees(beginnings: Beginning[], facts: BlockFacts): void {
  const called = beginnings.filter(({ observation }) => observation.order)
  for (const [extrinsic, own] of groupBy(called, ({ scope }) => scope?.extrinsic)) {
    const [first] = own.map(({ observation }) => observation).sort(byId)
    if (extrinsic && first) first.charges.unshift(...transactionFeeOf(extrinsic.events, facts))
  }
}
