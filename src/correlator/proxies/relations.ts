// Replays the observations of each account's proxies into delegations, each with its beginning and its end.
import type { Delegation, Delegations, Observation, ProxyAct } from '../../observations'
import { byId, groupBy } from '../../support/collections'
import type { Hex } from '../../xcm/value'

type Change = ProxyAct | Delegations

export interface Relation extends Delegation {
  id: string
  delegator: Hex
  pure: boolean
  start: Change
  end?: Change
}

export interface ProxyEvent extends Pick<ProxyAct, 'action' | 'delegator' | 'delegate' | 'proxyType' | 'delay'> {
  id: string
  source: Change
}

const LASTING_ACTIONS: ProxyAct['action'][] = ['ADDED', 'REMOVED', 'PURE_CREATED', 'PURE_KILLED']

/** Returns nothing for an action that does not change the delegations. */
export function delegatorKeyOf(change: Change): string | undefined {
  const isLasting = change.kind === 'delegations' || LASTING_ACTIONS.includes(change.action)
  return isLasting ? `proxies ${change.chain} ${change.pallet} ${change.delegator}` : undefined
}

export interface ProxyHistory {
  relations: Relation[]
  events: ProxyEvent[]
}

export function proxyHistoryOf(observations: Observation[]): ProxyHistory {
  const changes = observations.filter((seen) => seen.kind === 'proxyAct' || seen.kind === 'delegations').sort(byId)
  const relations: Relation[] = []
  const events: ProxyEvent[] = []
  for (const history of groupBy(changes, (change) => delegatorKeyOf(change) ?? change.id).values()) {
    let open: Relation[] = []
    for (const change of history) {
      const { begun, ended } = effectOf(change, open)
      const pure = change.kind === 'proxyAct' && change.action === 'PURE_CREATED'
      const fresh = begun.map((each, index) => {
        return { ...each, id: `${change.id}-${index}`, delegator: change.delegator ?? '0x', pure, start: change }
      })
      for (const relation of ended) relation.end = change
      open = [...open.filter(({ end }) => !end), ...fresh]
      relations.push(...fresh)
      events.push(
        ...eventsOf(change, begun, ended).map((event, index) => ({
          ...event,
          id: `${change.id}-${index}`,
          source: change,
        })),
      )
    }
  }
  return { relations, events }
}

function isSame(a: Delegation, b: Pick<ProxyAct, keyof Delegation>): boolean {
  return a.delegate === b.delegate && a.proxyType === b.proxyType && a.delay === (b.delay ?? a.delay)
}

function effectOf(change: Change, open: Relation[]): { begun: Delegation[]; ended: Relation[] } {
  if (change.kind === 'delegations') {
    return {
      begun: change.proxies.filter((stored) => !open.some((relation) => isSame(relation, stored))),
      ended: open.filter((relation) => !change.proxies.some((stored) => isSame(relation, stored))),
    }
  }
  const { action, delegate, proxyType, delay } = change
  const isAll = action === 'PURE_KILLED' || (action === 'REMOVED' && delegate === null)
  const named = open.filter((relation) => isSame(relation, change))
  const removed = action === 'REMOVED' ? named : []
  const adds = (action === 'ADDED' || action === 'PURE_CREATED') && named.length === 0
  return {
    begun: adds && delegate && proxyType ? [{ delegate, proxyType, delay: delay ?? 0 }] : [],
    ended: isAll ? open : removed,
  }
}

function eventsOf(change: Change, begun: Delegation[], ended: Delegation[]): Omit<ProxyEvent, 'id' | 'source'>[] {
  const each = (action: ProxyEvent['action'], delegations: Delegation[]) =>
    delegations.map(({ delegate, proxyType, delay }) => ({
      action,
      delegator: change.delegator,
      delegate,
      proxyType,
      delay,
    }))
  // The delegations that the first reading of storage finds began before the index did, so they make no events.
  if (change.kind === 'delegations') return change.isFirst ? [] : [...each('REMOVED', ended), ...each('ADDED', begun)]
  const { action, delegator, delegate, proxyType, delay } = change
  const isSweep = action === 'REMOVED' && delegate === null && ended.length > 0
  return isSweep ? each(action, ended) : [{ action, delegator, delegate, proxyType, delay }]
}
