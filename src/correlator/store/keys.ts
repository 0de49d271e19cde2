import type { Executed, Observation, Sent } from '../../observations'
import { distinct } from '../../support/collections'
import { type ChainId, isEthereum } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import { localAssetIdOf } from '../catalogue/labels'
import { laneKeyOf } from '../matching/bridges'
import { namesOf } from '../matching/evidence'
import { pageKeyOf } from '../matching/reaped'
import { delegatorKeyOf } from '../proxies/relations'

export function claimKey({ chain, hash }: { chain: ChainId; hash: Hex }): string {
  return `claim ${chain} ${hash}`
}

/** Returns the subjects of the keys of one kind, such as the chain of each `profile` key. */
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
 * Returns an observation's link keys. Observations that share a key, directly or through others, are derived together.
 * An observation's id counts as a key too. A hash or a topic does not, because anyone can repeat one: `same-id.ts`
 * finds the messages that matter among those.
 */
export function keysOf(observation: Observation): string[] {
  const { id, chain } = observation
  switch (observation.kind) {
    case 'sent':
      return distinct([observation.parent, observation.leader, ...bridgeKeysOf(observation)])
    case 'executed': {
      const isOutOfTurn = observation.outcome === 'parked' || observation.resumed
      const page = observation.page === undefined ? [] : [pageKeyOf(observation)]
      return [...bridgeKeysOf(observation), ...(isOutOfTurn ? parkedKeysOf(observation, chain) : []), ...page]
    }
    case 'reaping':
      return [pageKeyOf(observation)]
    case 'rejection':
      return [observation.messageId]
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

/** A parked message may be run by hand at any later time, so it is linked by its hashes and topics. */
export function parkedKeysOf(side: Sent | Executed, chain: ChainId): string[] {
  return namesOf(side).map((name) => `parked ${chain} ${name}`)
}
