import type { Executed, Observation, Sent } from '../../observations'
import { distinct } from '../../support/collections'
import { type ChainId, isEthereum } from '../../xcm/chain'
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

export function isMessage(observation: Observation): observation is Sent | Executed {
  return observation.kind === 'sent' || observation.kind === 'executed'
}

const OBSERVATION_ID = /^\w+:\d+-\d{10}-/

export function isObservationId(key: string): boolean {
  return OBSERVATION_ID.test(key)
}

/**
 * Observations that share a key, even by way of others, are derived together. An observation's id is a key of its
 * own. A hash or a topic is none, since anyone can repeat one: `twins.ts` finds those that matter.
 */
export function keysOf(observation: Observation): string[] {
  const { id, chain } = observation
  switch (observation.kind) {
    case 'sent':
      return distinct([observation.parent, observation.leader, ...bridgeKeysOf(observation)])
    case 'executed': {
      const isOutOfTurn = observation.outcome === 'parked' || observation.resumed
      return [...bridgeKeysOf(observation), ...(isOutOfTurn ? parkedKeysOf(observation, chain) : [])]
    }
    case 'trap':
      return [observation.parent ?? id]
    case 'claim':
      return [claimKey(observation)]
    case 'originFailure':
    case 'localProgram':
      return [id]
    case 'commitment':
      return [observation.messageId, `receipt ${chain} ${observation.crossing.lane} ${observation.crossing.nonce}`]
    case 'receipt':
      return [`receipt ${chain} v2 ${observation.nonce}`]
    case 'proxyAct':
      return distinct([observation.parent ?? id, delegatorKeyOf(observation)])
    case 'delegations':
      return distinct([delegatorKeyOf(observation)])
    case 'listing':
      return [`listing ${localAssetIdOf(observation)}`]
    case 'profile':
      return [`profile ${chain}`]
  }
}

function bridgeKeysOf(side: Sent | Executed): string[] {
  if (side.transport !== 'BRIDGE') return []
  const isOnEthereum = side.kind === 'executed' && isEthereum(side.chain)
  return side.crossing && !isOnEthereum ? [laneKeyOf(side)] : namesOf(side)
}

/** A parked message may be run by hand at any later time. */
export function parkedKeysOf(side: Sent | Executed, chain: ChainId): string[] {
  return namesOf(side).map((name) => `parked ${chain} ${name}`)
}
