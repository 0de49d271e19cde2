import type { Executed, Observation, Sent } from '../../observations'
import { distinct } from '../../support/collections'
import { ZERO_HASH } from '../../xcm/bytes'
import type { ChainId } from '../../xcm/chain'
import { forwardedTopicsOf } from '../../xcm/instructions'
import type { Hex } from '../../xcm/value'
import { localAssetIdOf } from '../catalogue/labels'
import { laneKeyOf } from '../matching/bridges'
import { namesOf } from '../matching/evidence'
import { delegatorKeyOf } from '../proxies/relations'

export function claimKey({ chain, hash }: { chain: ChainId; hash: Hex }): string {
  return `claim ${chain} ${hash}`
}

/** What the keys of one kind are about. */
export function subjectsOf(keys: string[], kind: 'claim' | 'listing' | 'profile'): string[] {
  return keys.filter((key) => key.startsWith(`${kind} `)).map((key) => key.slice(kind.length + 1))
}

/** Observations that share no key, even by way of others, can't affect each other's transfers. */
export function keysOf(observation: Observation): string[] {
  const { id, chain } = observation
  switch (observation.kind) {
    case 'sent':
      return distinct([id, observation.parent, observation.leader, ...messageKeys(observation, observation.to)])
    case 'executed':
      return [id, ...messageKeys(observation, chain)]
    case 'trap':
      return distinct([id, observation.parent])
    case 'claim':
      return [claimKey(observation)]
    case 'originFailure':
      return [id]
    case 'commitment':
      return [observation.messageId, `receipt ${chain} ${observation.crossing.lane} ${observation.crossing.nonce}`]
    case 'receipt':
      return [id, `receipt ${chain} v2 ${observation.nonce}`]
    case 'proxyAct':
      return distinct([id, observation.parent, delegatorKeyOf(observation)])
    case 'delegations':
      return distinct([delegatorKeyOf(observation)])
    case 'listing':
      return [`listing ${localAssetIdOf(observation)}`]
    case 'profile':
      return [`profile ${chain}`]
  }
}

/** Some runtimes give every message a topic of zeros, which would tie all of a network's history together. */
function messageKeys(side: Sent | Executed, to: ChainId | null): string[] {
  if (side.transport === 'BRIDGE') return side.crossing ? [laneKeyOf(side)] : namesOf(side)
  const programs = side.kind === 'sent' ? [side.program] : side.arrivals.map(({ program }) => program)
  const forwarded = programs
    .flatMap((program) => forwardedTopicsOf(program ?? []))
    .filter((topic) => topic !== ZERO_HASH)
  return distinct([
    ...namesOf(side).map((name) => (name === ZERO_HASH ? `blank ${side.transport} ${to}` : name)),
    ...forwarded,
  ])
}
