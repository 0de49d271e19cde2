// Reads what a block did to delegations. Most changes have an event, and the others are read from their calls.
import type { Delegation, ProxyAct, ProxyAction } from '../../observations'
import { readAccount } from '../../scale/calls'
import { distinct } from '../../support/collections'
import { field, integerOf, listOf } from '../../support/values'
import { type Hex, hexOf, kindOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, positionOf } from '../block/facts'
import { type CallScope, type ExecutionEvents, failureIn } from '../calls/scopes'
import { readDispatchError } from '../xcm/failures'

const EVENTS = new Map<string, ProxyAction>([
  ['ProxyAdded', 'ADDED'],
  ['ProxyRemoved', 'REMOVED'],
  ['PureCreated', 'PURE_CREATED'],
  ['AnonymousCreated', 'PURE_CREATED'],
  ['PureKilled', 'PURE_KILLED'],
  ['Announced', 'ANNOUNCED'],
  ['ProxyExecuted', 'EXECUTED'],
])

/** On some runtimes, these calls emit no event. */
const CALLS = new Map<string, ProxyAction>([
  ['add_proxy', 'ADDED'],
  ['remove_proxy', 'REMOVED'],
  ['remove_proxies', 'REMOVED'],
  ['kill_pure', 'PURE_KILLED'],
  ['kill_anonymous', 'PURE_KILLED'],
  ['remove_announcement', 'ANNOUNCEMENT_REMOVED'],
  ['reject_announcement', 'ANNOUNCEMENT_REJECTED'],
])

function partsOf(name: string): [pallet: string, item: string] {
  const [pallet = '', item = ''] = name.split('.')
  return [pallet, item]
}

/**
 * A removal with no event of its own still releases a deposit. On runtimes where additions have no event either, an
 * addition reserves a deposit.
 */
export function mayChangeProxies({ name }: ChainEvent, { proxyPallets, announcesProxies }: ProxyRuntime): boolean {
  if (name === 'Balances.Unreserved') return proxyPallets.length > 0
  if (name === 'Balances.Reserved') return !announcesProxies
  const [pallet, item] = partsOf(name)
  return EVENTS.has(item) && proxyPallets.includes(pallet)
}

export type ProxyRuntime = Pick<BlockFacts, 'proxyPallets' | 'announcesProxies'>

/** The accounts whose delegations this block may have used or changed. */
export function delegatorsIn(scopes: CallScope[], facts: BlockFacts): Hex[] {
  const named = facts.events
    .filter((event) => mayChangeProxies(event, facts))
    .map((event) => hexOf(argOf(event, 'delegator', 'pure', 'anonymous', 'who', 0)))
  const proxied = scopes.flatMap(({ path }) => path.map(({ kind, account }) => (kind === 'PROXY' ? account : null)))
  return distinct([...named, ...proxied])
}

/** Reads an entry of `Proxies`: the definitions, then the deposit. */
export function readDelegations(entry: unknown): Delegation[] {
  return listOf(field(entry, 0)).map((definition) => ({
    delegate: hexOf(field(definition, 'delegate', 0)) ?? '0x',
    proxyType: proxyTypeOf(field(definition, 'proxyType', 1)) ?? 'Unknown',
    delay: integerOf(field(definition, 'delay')) ?? 0,
  }))
}

function proxyTypeOf(type: unknown): string | null {
  return kindOf(type) ?? integerOf(type)?.toString() ?? null
}

export function proxyActsIn(groups: ExecutionEvents[], facts: BlockFacts): ProxyAct[] {
  const groupAt = new Map(groups.flatMap((group) => group.events.map(({ index }) => [index, group])))
  const told = facts.events.flatMap((event) => fromEvent(event, groupAt.get(event.index), groups, facts))
  const scopes = distinct(groups.map(({ scope }) => scope))
  return [...told, ...scopes.flatMap((scope, index) => fromCall(scope, index, facts))]
}

function blank(facts: BlockFacts, eventIndex: number, pallet: string, action: ProxyAction): ProxyAct {
  return {
    ...positionOf(facts, eventIndex),
    kind: 'proxyAct',
    pallet,
    action,
    delegator: null,
    delegate: null,
    proxyType: null,
    delay: null,
    callHash: null,
    error: null,
    extrinsicHash: null,
    parent: null,
  }
}

function fromEvent(
  event: ChainEvent,
  group: ExecutionEvents | undefined,
  all: ExecutionEvents[],
  facts: BlockFacts,
): ProxyAct[] {
  const [pallet, name] = partsOf(event.name)
  const action = EVENTS.get(name)
  if (!action || !facts.proxyPallets.includes(pallet)) return []
  const act = blank(facts, event.index, pallet, action)
  // One event reports both a failed proxy call and its failed transfer, so the proxy's observation needs a different
  // id.
  act.id += '-proxy'
  act.parent = group?.execution?.id ?? null
  const extrinsic =
    act.parent || event.extrinsicIndex === undefined ? undefined : facts.extrinsicAt(event.extrinsicIndex)
  act.extrinsicHash = extrinsic?.hash ?? null

  if (action === 'EXECUTED') {
    const step = all.flatMap(({ scope }) => scope.path).find(({ resultIndex }) => resultIndex === event.index)
    const failure = failureIn(event)
    const error = failure ? readDispatchError(failure.error, facts).error : null
    const { account: delegator = null, delegate = null, proxyType = null } = step ?? {}
    return [{ ...act, delegator, delegate, proxyType, error }]
  }
  const delegator = hexOf(argOf(event, 'delegator', 'pure', 'anonymous', 'real', 0)) ?? null
  const delegate = hexOf(argOf(event, 'delegatee', 'who', 'spawner', 'proxy', 1)) ?? null
  if (action === 'ANNOUNCED') {
    return [{ ...act, delegator, delegate, callHash: hexOf(argOf(event, 'callHash', 2)) ?? null }]
  }

  const proxyType = proxyTypeOf(argOf(event, 'proxyType', 2))
  if (!action.startsWith('PURE')) {
    return [{ ...act, delegator, delegate, proxyType, delay: integerOf(argOf(event, 'delay', 3)) ?? 0 }]
  }
  // These events lack the delay.
  const asked = group?.scope.call?.name.startsWith(`${pallet}.`)
    ? integerOf(field(group.scope.call.args, 'delay'))
    : undefined
  const stored = facts.delegationsOf(delegator).find((each) => each.delegate === delegate)?.delay
  return [{ ...act, delegator, delegate, proxyType, delay: asked ?? stored ?? null }]
}

function fromCall(
  { call, actor, failure, events, extrinsic, endIndex }: CallScope,
  index: number,
  facts: BlockFacts,
): ProxyAct[] {
  const [pallet, name] = partsOf(call?.name ?? '')
  const action = CALLS.get(name)
  if (!call || !action || failure || !actor || !facts.proxyPallets.includes(pallet)) return []
  if (events.some((event) => EVENTS.get(partsOf(event.name)[1]) === action)) return []

  const other = readAccount(field(call.args, 'delegate', 'proxy', 'spawner', 'real'))
  // Skip a removal whose delegate is unknown, because a null delegate means that all proxies were removed.
  if (!other && name !== 'remove_proxies' && action !== 'PURE_KILLED') return []
  const act = blank(facts, events.at(-1)?.index ?? endIndex ?? 0, pallet, action)
  const [delegator, delegate] = action === 'ANNOUNCEMENT_REMOVED' ? [other, actor] : [actor, other]
  return [
    {
      ...act,
      id: `${act.id}-call-${index}`,
      delegator,
      delegate,
      extrinsicHash: extrinsic?.hash ?? null,
      proxyType: proxyTypeOf(field(call.args, 'proxyType')),
      delay: integerOf(field(call.args, 'delay')) ?? null,
      callHash: hexOf(field(call.args, 'callHash')) ?? null,
    },
  ]
}
